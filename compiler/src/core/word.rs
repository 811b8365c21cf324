//! What a name is in lambda terms as people write them. Their readers and their writer have to agree on it.

/// The backslash, the Greek letter, its mathematical styles, and the Latin letters that stand in for it.
pub const LAMBDAS: [char; 9] = ['\\', 'λ', '𝛌', '𝜆', '𝝀', '𝝺', '𝞴', 'ƛ', 'ꟛ'];
/// The apostrophe, and what typesetting makes of it.
const PRIMES: [char; 4] = ['\'', '’', '′', '″'];

/// The length of the name, number or keyword with which `text` begins, or 0.
pub fn word_length(text: &str) -> usize {
    let is_letter = |letter: char| {
        letter.is_alphanumeric() && !LAMBDAS.contains(&letter) || letter == '_' || PRIMES.contains(&letter)
    };
    if !text.starts_with(is_letter) {
        return 0;
    }
    let mut rest = text.trim_start_matches(is_letter);
    while let Some(after) = rest.strip_prefix('-').filter(|after| after.starts_with(is_letter)) {
        rest = after.trim_start_matches(is_letter);
    }
    text.len() - rest.len() + usize::from(rest.starts_with(['?', '!']))
}

pub fn is_number(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether `text` is one word, and no number.
pub fn is_name(text: &str) -> bool {
    word_length(text) == text.len() && !is_number(text)
}
