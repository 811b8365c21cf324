//! Lays out the code, and writes it and the data to an ELF object file.

use birbc_runtime::abi::{DESCRIPTOR_SYMBOL, EXIT_SYMBOL, WORD, YOUNG_START};
use cranelift_codegen::ir::Signature;
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_entity::{PrimaryMap, SecondaryMap};
use cranelift_module::{DataDescription, Linkage, Module as _, ModuleReloc, ModuleRelocTarget};
use cranelift_object::object::write::{Relocation, Symbol as ElfSymbol, SymbolSection};
use cranelift_object::object::{
    RelocationEncoding, RelocationFlags, RelocationKind, SymbolFlags, SymbolKind, SymbolScope,
};
use cranelift_object::{ObjectBuilder, ObjectModule};
use rustc_hash::FxHashMap;

use super::compile::MachineCode;
use super::data::{Data, Pointer};
use super::routines::{Routine, ShapeId};
use super::symbol::{Code, Symbol};
use super::{Error, Target, frameless};
use crate::middle::ir::FunctionId;

/// The heap begins above the executable.
const MAX_BYTES: usize = YOUNG_START as usize * 3 / 4;
/// The reach of a branch on aarch64, less room for the runtime.
const MAX_AARCH64_CODE: usize = 127 << 20;
/// Code that starts on a fetch block runs faster.
const CODE_ALIGNMENT: usize = 16;

/// All the code, as one block, and where each routine is.
pub struct Text {
    bytes: Vec<u8>,
    entries: SecondaryMap<FunctionId, [u32; 2]>,
    others: FxHashMap<Code, u32>,
}

/// The three things that the linker places.
#[derive(Clone, Copy)]
enum Base {
    Text,
    Data,
    Exit,
}

impl Text {
    pub fn of(
        routines: &[Routine],
        compiled: &PrimaryMap<ShapeId, MachineCode>,
        target: Target,
    ) -> Result<Self, Error> {
        let (limit, padding) = match target {
            Target::X86_64 => (MAX_BYTES, frameless::TRAP),
            Target::Aarch64 => (MAX_AARCH64_CODE, 0),
        };
        let mut text = Self { bytes: Vec::new(), entries: SecondaryMap::new(), others: FxHashMap::default() };
        for routine in routines {
            text.bytes.resize(text.bytes.len().next_multiple_of(CODE_ALIGNMENT), padding);
            let offset = text.bytes.len() as u32;
            match routine.code {
                Code::Entry(function) => text.entries[function][0] = offset,
                Code::Direct(function) => text.entries[function][1] = offset,
                other => _ = text.others.insert(other, offset),
            }
            text.bytes.extend(&compiled[routine.shape].code);
            if text.bytes.len() > limit {
                return Err(Error::TooLarge { mebibytes: limit >> 20 });
            }
        }
        Ok(text)
    }

    pub fn offset(&self, code: Code) -> u32 {
        match code {
            Code::Entry(function) => self.entries[function][0],
            Code::Direct(function) => self.entries[function][1],
            other => self.others[&other],
        }
    }

    fn locate(&self, data: &Data, symbol: Symbol) -> (Base, i64) {
        match symbol {
            Symbol::Code(code) => (Base::Text, self.offset(code).into()),
            Symbol::Header(code, rest) => (Base::Text, (rest.0 + u64::from(self.offset(code))) as i64),
            Symbol::Static(object) => (Base::Data, data.static_offsets[object] as i64),
            Symbol::Table(table) => (Base::Data, data.table_offsets[table] as i64),
            Symbol::PartialHeaders => (Base::Data, data.partial_headers_offset as i64),
            Symbol::Exit => (Base::Exit, 0),
        }
    }
}

/// A symbol for the linker to find in the runtime.
fn undefined(name: &str) -> ElfSymbol {
    ElfSymbol {
        name: name.into(),
        value: 0,
        size: 0,
        kind: SymbolKind::Unknown,
        scope: SymbolScope::Dynamic,
        weak: false,
        section: SymbolSection::Undefined,
        flags: SymbolFlags::None,
    }
}

/// `name` gives the symbols to keep, if any.
pub fn write(
    (isa, target): (OwnedTargetIsa, Target),
    routines: &[Routine],
    compiled: &PrimaryMap<ShapeId, MachineCode>,
    text: Text,
    mut data: Data,
    name: impl Fn(&Routine) -> Option<String>,
) -> Result<Vec<u8>, Error> {
    if text.bytes.len() + data.bytes.len() > MAX_BYTES {
        return Err(Error::TooLarge { mebibytes: MAX_BYTES >> 20 });
    }
    let builder = ObjectBuilder::new(isa, "program", cranelift_module::default_libcall_names())
        .map_err(Error::internal)?;
    let mut module = ObjectModule::new(builder);
    let signature = Signature::new(CallConv::Tail);
    let text_id =
        module.declare_function("birb_code", Linkage::Local, &signature).map_err(Error::internal)?;
    let exit_id =
        module.declare_function(EXIT_SYMBOL, Linkage::Import, &signature).map_err(Error::internal)?;
    let data_id =
        module.declare_data(DESCRIPTOR_SYMBOL, Linkage::Export, false, false).map_err(Error::internal)?;

    let mut relocations = Vec::new();
    for routine in routines {
        for relocation in &compiled[routine.shape].relocations {
            let (base, offset) = text.locate(&data, routine.symbol(relocation.reference));
            let name: ModuleRelocTarget = match base {
                Base::Text => text_id.into(),
                Base::Data => data_id.into(),
                Base::Exit => exit_id.into(),
            };
            let (kind, addend) = (relocation.kind, relocation.addend + offset);
            relocations.push(ModuleReloc {
                offset: text.offset(routine.code) + relocation.offset,
                kind,
                name,
                addend,
            });
        }
    }
    module.define_function_bytes(text_id, 64, &text.bytes, &relocations).map_err(Error::internal)?;
    drop(relocations);
    let mut description = DataDescription::new();
    description.define(std::mem::take(&mut data.bytes).into());
    description.set_align(WORD as u64);
    module.define_data(data_id, &description).map_err(Error::internal)?;

    // Cranelift's module has no way to add to a code address in data, which a header does.
    let product = module.finish();
    let (text_symbol, data_symbol) = (product.function_symbol(text_id), product.data_symbol(data_id));
    let mut elf = product.object;
    let place = |symbol: &ElfSymbol| symbol.section.id().map(|section| (section, symbol.value));
    let places = place(elf.symbol(text_symbol)).zip(place(elf.symbol(data_symbol)));
    let ((text_section, text_start), (data_section, data_start)) =
        places.ok_or_else(|| Error::internal("no sections"))?;
    let own = data.pointers.iter().map(|&(offset, pointer)| {
        let (base, addend) = match pointer {
            Pointer::Symbol(symbol) => text.locate(&data, symbol),
            Pointer::Data(offset) => (Base::Data, offset as i64),
        };
        (offset, if let Base::Text = base { text_symbol } else { data_symbol }, addend)
    });
    let imported: Vec<_> =
        (data.imports.iter()).map(|(offset, name)| (*offset, elf.add_symbol(undefined(name)), 0)).collect();
    for (offset, symbol, addend) in own.chain(imported) {
        let flags = RelocationFlags::Generic {
            kind: RelocationKind::Absolute,
            encoding: RelocationEncoding::Generic,
            size: 64,
        };
        let relocation = Relocation { offset: data_start + offset as u64, symbol, addend, flags };
        elf.add_relocation(data_section, relocation).map_err(Error::internal)?;
    }

    // With a size, the symbol of the whole block would hide those of its routines from profilers.
    elf.symbol_mut(text_symbol).size = 0;
    let named = routines.iter().filter_map(|routine| {
        Some((name(routine)?, text.offset(routine.code), compiled[routine.shape].code.len()))
    });
    // Linkers work around Arm's errata only in what this symbol marks as code.
    let code_mark = (target == Target::Aarch64).then(|| ("$x".to_owned(), 0, 0));
    for (name, offset, size) in code_mark.into_iter().chain(named) {
        elf.add_symbol(ElfSymbol {
            name: name.into_bytes(),
            value: text_start + u64::from(offset),
            size: size as u64,
            kind: if size == 0 { SymbolKind::Label } else { SymbolKind::Text },
            scope: SymbolScope::Compilation,
            weak: false,
            section: SymbolSection::Section(text_section),
            flags: SymbolFlags::None,
        });
    }
    elf.write().map_err(Error::internal)
}
