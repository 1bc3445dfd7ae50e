//! Integer arithmetic, with the operators of C and their order.

use canrig_input::parse_integer;

const MAX_DEPTH: usize = 64;

/// From the weakest to the strongest.
const OPERATORS: [&[&str]; 6] =
    [&["|"], &["^"], &["&"], &["<<", ">>"], &["+", "-"], &["*", "/", "%"]];

/// Why an expression has no value.
type Evaluated = Result<i128, String>;

/// The next number or name at the start of `text`, and the rest.
pub(super) fn split_word(text: &str) -> (&str, &str) {
    let in_word = |c: char| c.is_alphanumeric() || "_.@'#".contains(c);
    text.split_at(text.find(|c| !in_word(c)).unwrap_or(text.len()))
}

/// `lookup` gives the value of a name.
pub(super) fn evaluate(text: &str, lookup: &dyn Fn(&str) -> Evaluated) -> Evaluated {
    let mut parser = Parser { rest: text, lookup, depth: 0 };
    let value = parser.binary(0)?;
    match parser.rest.trim() {
        "" => Ok(value),
        _ => Err(parser.unexpected("an operator")),
    }
}

struct Parser<'a> {
    rest: &'a str,
    lookup: &'a dyn Fn(&str) -> Evaluated,
    depth: usize,
}

impl Parser<'_> {
    fn eat(&mut self, symbol: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(symbol);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn unexpected(&self, expected: &str) -> String {
        match self.rest.trim_start().chars().next() {
            Some(found) => format!("expected {expected}, and found `{found}`"),
            None => format!("expected {expected} at the end"),
        }
    }

    fn binary(&mut self, level: usize) -> Evaluated {
        let Some(operators) = OPERATORS.get(level) else { return self.operand() };
        let mut left = self.binary(level + 1)?;
        while let Some(operator) = operators.iter().find(|operator| self.eat(operator)) {
            left = apply(left, operator, self.binary(level + 1)?)?;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Evaluated {
        self.depth += 1;
        let value = if self.depth > MAX_DEPTH {
            Err(format!("brackets and signs nest {MAX_DEPTH} deep at most"))
        } else if self.eat("-") {
            apply(0, "-", self.operand()?)
        } else if self.eat("~") {
            Ok(!self.operand()?)
        } else if self.eat("(") {
            let inner = self.binary(0)?;
            if self.eat(")") { Ok(inner) } else { Err(self.unexpected("`)`")) }
        } else {
            self.word()
        };
        self.depth -= 1;
        value
    }

    fn word(&mut self) -> Evaluated {
        let (word, rest) = split_word(self.rest.trim_start());
        if word.is_empty() {
            return Err(self.unexpected("a number or a name"));
        }
        self.rest = rest;
        match word.starts_with(|c: char| c.is_ascii_digit()) {
            true => parse_integer(word).ok_or_else(|| format!("`{word}` is not a whole number")),
            false => (self.lookup)(word),
        }
    }
}

fn apply(left: i128, operator: &str, right: i128) -> Evaluated {
    let shift = || u32::try_from(right).ok().filter(|bits| *bits < 127);
    let result = match operator {
        "/" | "%" if right == 0 => return Err("it divides by zero".into()),
        "|" => Some(left | right),
        "^" => Some(left ^ right),
        "&" => Some(left & right),
        "<<" => shift().and_then(|bits| left.checked_mul(1 << bits)),
        ">>" => shift().map(|bits| left >> bits),
        "+" => left.checked_add(right),
        "-" => left.checked_sub(right),
        "*" => left.checked_mul(right),
        "/" => left.checked_div(right),
        _ => left.checked_rem(right),
    };
    result.ok_or_else(|| format!("{left} {operator} {right} is out of range"))
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    fn value(text: &str) -> Evaluated {
        evaluate(text, &|name| if name == "v" { Ok(-7) } else { Err(format!("no {name}")) })
    }

    /// The results are those of a C compiler.
    #[rstest]
    #[case("1 + 2 * 3", 7)]
    #[case("(1 + 2) * 3", 9)]
    #[case("10 - 3 - 2", 5)]
    #[case("v / 2", -3)]
    #[case("v % 4", -3)]
    #[case("--v", -7)]
    #[case("0x7F << 16 | 300", 0x007F_012C)]
    #[case("1 << 2 + 1", 8)]
    #[case("6 & 3 ^ 1 | 8", 11)]
    #[case("v >> 1", -4)]
    #[case("0xFF & ~0b1000", 0xF7)]
    fn operators_bind_as_in_c(#[case] text: &str, #[case] result: i128) {
        assert_eq!(value(text), Ok(result));
    }

    #[rstest]
    #[case("", "expected a number or a name at the end")]
    #[case("1 2", "expected an operator, and found `2`")]
    #[case("(1", "expected `)` at the end")]
    #[case("1.5 * v", "`1.5` is not a whole number")]
    #[case("1 / (v + 7)", "it divides by zero")]
    #[case("1 << 200", "1 << 200 is out of range")]
    #[case("2 ** 3", "expected a number or a name, and found `*`")]
    #[case(&"(".repeat(10_000), "brackets and signs nest 64 deep at most")]
    fn a_mistake_is_named(#[case] text: &str, #[case] cause: &str) {
        assert_eq!(value(text), Err(cause.into()));
    }
}
