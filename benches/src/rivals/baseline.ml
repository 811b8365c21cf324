(* The OCaml baseline: a term as strict closures. The harness appends a call of `run`. Usage: baseline bytes|bits *)

type v = v -> v

(* For recursion that is not visibly a function. *)
let fix (f : v) : v =
  let rec knot = lazy (f (fun x -> Lazy.force knot x)) in
  Lazy.force knot

let first : v = fun x _ -> x
let second : v = fun _ y -> y
let cons (h : v) (t : v) : v = Sys.opaque_identity (fun z -> z h t)
let bit n : v = if n land 1 = 0 then first else second

let bytes : v array =
  let rec from place n = if place < 0 then second else cons (bit (n lsr place)) (from (place - 1) n) in
  Array.init 256 (from 7)

let read (element : int -> v) : v =
  let text = Buffer.create 65536 in
  (try while true do Buffer.add_channel text stdin 65536 done with End_of_file -> ());
  let list = ref second in
  for i = Buffer.length text - 1 downto 0 do
    list := cons (element (Char.code (Buffer.nth text i))) !list
  done;
  !list

let digit (b : v) : int = if b first second == first then 0 else 1

let iter (action : v -> unit) (list : v) : unit =
  let rec cell : v = fun h t u -> action h; t cell u in
  let _ : v = list cell first in
  ()

let output = Buffer.create 65536

let put (code : int) : unit =
  Buffer.add_char output (Char.unsafe_chr code);
  if Buffer.length output = 65536 then (Buffer.output_buffer stdout output; Buffer.clear output)

let put_byte (bits : v) : unit =
  let n = ref 0 in
  iter (fun b -> n := (2 * !n) + digit b) bits;
  put !n

let run (program : v) : unit =
  (match Sys.argv.(1) with
   | "bytes" -> iter put_byte (program (read (Array.get bytes)))
   | "bits" -> iter (fun b -> put (48 + digit b)) (program (read bit))
   | _ -> failwith "unknown I/O mode");
  Buffer.output_buffer stdout output

