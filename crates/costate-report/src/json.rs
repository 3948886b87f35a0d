//! The parts that every command's JSON is made of.

use costate_algebra::{Definitions, Expr};
pub use serde_json::{Map, Value, json};

/// An expression as explicit ASCII.
pub fn expr(expr: &Expr) -> Value {
    expr.to_string().into()
}

/// A list of expressions.
pub fn exprs<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> Value {
    exprs.into_iter().map(expr).collect()
}

/// A matrix of expressions, by rows.
pub fn matrix(rows: &[Vec<Expr>]) -> Value {
    rows.iter().map(exprs).collect()
}

/// An object with these keys, in this order.
pub fn object<K: ToString, V: Into<Value>>(entries: impl IntoIterator<Item = (K, V)>) -> Value {
    Value::Object(entries.into_iter().map(|(key, value)| (key.to_string(), value.into())).collect())
}

/// The value of the top-level key `where`.
pub fn abbreviations(abbreviations: &Definitions) -> Value {
    object(abbreviations.iter().map(|(name, body)| (name, expr(body))))
}

/// The text of a JSON file: indented, with each list of numbers on one line.
pub fn to_text(value: &Value) -> String {
    let mut text = Vec::new();
    write(value, 0, &mut text);
    text.push(b'\n');
    String::from_utf8_lossy(&text).into_owned()
}

fn write(value: &Value, depth: usize, text: &mut Vec<u8>) {
    let is_short = |item: &Value| {
        item.as_str().map_or(!item.is_array() && !item.is_object(), |s| s.len() < 12)
    };
    let (entries, brackets): (Vec<_>, _) = match value {
        Value::Array(items) if !items.iter().all(is_short) => {
            (items.iter().map(|item| (None, item)).collect(), b"[]")
        }
        Value::Object(map) if !map.is_empty() => {
            (map.iter().map(|(key, item)| (Some(key), item)).collect(), b"{}")
        }
        // Writing to memory cannot fail.
        _ => return serde_json::to_writer(text, value).unwrap_or_default(),
    };
    let new_line = |depth: usize, text: &mut Vec<u8>| {
        text.push(b'\n');
        text.resize(text.len() + 2 * depth, b' ');
    };
    for (place, (key, item)) in entries.into_iter().enumerate() {
        text.push(if place == 0 { brackets[0] } else { b',' });
        new_line(depth + 1, text);
        if let Some(key) = key {
            write(&key.as_str().into(), 0, text);
            text.extend(b": ");
        }
        write(item, depth + 1, text);
    }
    new_line(depth, text);
    text.push(brackets[1]);
}
