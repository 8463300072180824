//! The text of a FORMAT statement, which must be folded between its literals, never inside one.

use super::layout::{Break, Text, literal_pieces};

pub(super) fn write(text: &mut Text, format: &[u8]) {
    let mut rest = format;
    while let [first, tail @ ..] = rest {
        if let Some((content, after)) = hollerith(rest) {
            write_pieces(text, content, Text::hollerith);
            rest = after;
            continue;
        }
        rest = tail;
        match first {
            b'\'' | b'"' => {
                let (content, after) = unquote(*first, tail);
                write_pieces(text, &content, Text::quoted);
                rest = after;
                // Without the blank, two literals would read as one with a quote in it.
                if matches!(rest.trim_ascii_start().first(), Some(b'\'' | b'"')) {
                    text.comma();
                }
            }
            b' ' | b'\t' => {}
            b',' => text.comma(),
            b'(' => text.open("("),
            b')' => text.close(")"),
            b'/' => {
                text.push("/");
                text.allow(Break::Fair);
            }
            other => text.push(char::from(other.to_ascii_lowercase()).encode_utf8(&mut [0; 4])),
        }
    }
}

fn write_pieces(text: &mut Text, content: &[u8], write: fn(&mut Text, &[u8])) {
    // A Hollerith count takes one column more than two quotes do.
    let pieces =
        if content.len() == super::layout::FIELD - 2 { content.chunks(32).collect() } else { literal_pieces(content) };
    for (index, piece) in pieces.into_iter().enumerate() {
        if index > 0 {
            text.comma();
        }
        write(text, piece);
    }
}

/// The content of the `nH` descriptor that starts the text, and what follows it.
fn hollerith(text: &[u8]) -> Option<(&[u8], &[u8])> {
    const LONGEST_COUNT: usize = 72;
    text.first().filter(|first| first.is_ascii_digit())?;
    let letter = text.iter().take(LONGEST_COUNT).position(|&byte| !byte.is_ascii_digit() && byte != b' ')?;
    if !text[letter].eq_ignore_ascii_case(&b'h') {
        return None;
    }
    let digits: String = text[..letter].iter().filter(|&&byte| byte != b' ').map(|&byte| char::from(byte)).collect();
    text[letter + 1..].split_at_checked(digits.parse().ok()?)
}

/// The content of a literal whose opening quote has been read, and what follows it.
fn unquote(quote: u8, mut rest: &[u8]) -> (Vec<u8>, &[u8]) {
    let mut content = Vec::new();
    while let [first, tail @ ..] = rest {
        rest = tail;
        if *first == quote {
            let Some(after_doubled) = rest.strip_prefix(&[quote]) else { break };
            rest = after_doubled;
        }
        content.push(*first);
    }
    (content, rest)
}
