//! Rhai's errors in plain words, each on its line.

use rhai::{EvalAltResult, LexError, ParseError, ParseErrorType};

use super::engine::{MOST_CALL_DEPTH, MOST_VARIABLES, most_items};
use super::functions::usage;
use super::text::Text;
use crate::error::{Error, excerpt, nearest};
use crate::solver::script::names::NAMES;

pub(super) fn of_syntax(text: &Text, ParseError(kind, place): ParseError) -> Error {
    let line = place.line().unwrap_or(usize::MAX);
    let (cause, remedy): (String, &str) = match *kind {
        ParseErrorType::VariableUndefined(name) => {
            return text.locate(unknown(text, &name, false), line);
        }
        ParseErrorType::MissingToken(token, _) => {
            // Rhai points at what came in its place, which may be lines later.
            let line = text.line_before(line, place.position().unwrap_or(usize::MAX));
            return text.locate(missing(&token), line);
        }
        ParseErrorType::UnexpectedEOF => {
            ("the script stops in the middle of a statement".into(), "Finish it")
        }
        ParseErrorType::Reserved(word)
        | ParseErrorType::UnknownOperator(word)
        | ParseErrorType::BadInput(
            LexError::ImproperSymbol(word, _) | LexError::UnexpectedInput(word),
        ) => {
            return text.locate(out_of_place(&word), line);
        }
        ParseErrorType::ExprTooDeep => {
            ("this is past the limit on nesting".into(), "Split it into several statements")
        }
        ParseErrorType::LiteralTooLarge(what, _) if what.contains("string") => {
            ("a script has no use for text".into(), "Remove the quotes")
        }
        ParseErrorType::BadInput(LexError::UnterminatedString) => {
            ("a script has no use for text".into(), "Remove the quotes")
        }
        ParseErrorType::AssignmentToConstant(name) => return text.locate(constant(&name), line),
        ParseErrorType::AssignmentToInvalidLHS(_) => {
            ("the left of `=` is not a variable".into(), "To compare, write `==`")
        }
        ParseErrorType::VariableExpected => {
            ("a variable's name is missing".into(), "Write `let name = …;`")
        }
        other => (excerpt(&other.to_string()), "Correct the syntax"),
    };
    text.locate(Error::new(cause, remedy), line)
}

fn missing(token: &str) -> Error {
    let remedy = match token {
        ";" => "End each statement with `;`, and write a product as `a * b`",
        "{" => "Put the body of `if`, `for` and `while` in braces",
        _ => "Check the brackets and commas",
    };
    let what =
        if token == "," { "a `,` or a closing bracket".into() } else { format!("a `{token}`") };
    Error::new(format!("{what} is missing"), remedy)
}

fn out_of_place(word: &str) -> Error {
    let remedy = match word {
        "^" | "^=" => "Write a power as `a ** 2`",
        "#" | "#!" => "Start a comment with `//`",
        "@" => "Write a product as `dot(a, b)` or `forward(x)`",
        "++" | "--" => "Write `a += 1` or `a -= 1`",
        "." => "Write a digit before the point, as in `0.5`",
        "var" => "Declare a variable with `let`",
        "print" | "debug" => "A script has no output but `x`",
        "−" | "·" | "×" => "Use the keyboard's own `-` and `*`",
        _ if !word.is_ascii() => "Spell names in Latin letters, as in `tau`",
        _ if word.chars().all(char::is_alphabetic) => {
            "It is a word of the language: choose another name"
        }
        _ => "Check what stands just before it",
    };
    Error::new(format!("`{}` cannot be used here", excerpt(word)), remedy)
}

/// `line` stands in where Rhai gives none.
pub(super) fn of_running(text: &Text, subsets: usize, fault: EvalAltResult, line: usize) -> Error {
    use EvalAltResult as Rhai;
    let line = fault.position().line().unwrap_or(line);
    let error = match fault {
        Rhai::ErrorInFunctionCall(.., inner, _) => return of_running(text, subsets, *inner, line),
        Rhai::ErrorRuntime(ours, _) | Rhai::ErrorTerminated(ours, _) if ours.is::<Error>() => {
            ours.cast()
        }
        Rhai::ErrorVariableNotFound(name, _) => Error::new(
            format!("a function cannot see `{}`", excerpt(&name)),
            "Pass it as an argument",
        ),
        Rhai::ErrorFunctionNotFound(signature, _) => {
            match signature.split([' ', '(']).next().unwrap_or_default() {
                ".." | "..=" => {
                    Error::new("a range needs whole numbers at both ends", "Round with `floor`")
                }
                name if name.starts_with(char::is_alphabetic) => unknown(text, name, true),
                operator => out_of_place(operator),
            }
        }
        Rhai::ErrorAssignmentToConstant(name, _)
        | Rhai::ErrorNonPureMethodCallOnConstant(name, _) => constant(&name),
        Rhai::ErrorArrayBounds(len, index, _) => Error::new(
            format!("a list of {len} items has no item {index}"),
            "Items count from 0, and `list.push(a)` adds one",
        ),
        Rhai::ErrorIndexingType(..) | Rhai::ErrorBitFieldBounds(..) => Error::new(
            "only a list has items to pick with `[ ]`",
            "Start one as `[]`, and `push` to it",
        ),
        Rhai::ErrorMismatchDataType(due, ..) if due == "bool" => Error::new(
            "a condition must be true or false",
            "Compare two numbers, as in `k % n == 0`",
        ),
        Rhai::ErrorMismatchDataType(..) => {
            Error::new("a whole number is due here", "Round with `floor`")
        }
        Rhai::ErrorDotExpr(..) | Rhai::ErrorPropertyNotFound(..) => Error::new(
            "only a function can follow a dot",
            "Write it with brackets, as in `table.len()`",
        ),
        Rhai::ErrorFor(_) => {
            Error::new("`for` needs a range or a list", "Write `for i in 0..n { … }`")
        }
        Rhai::ErrorStackOverflow(_) => Error::new(
            format!("the script reached its limit of {MOST_CALL_DEPTH} calls within calls"),
            "Use a loop in place of recursion",
        ),
        Rhai::ErrorTooManyVariables(_) => Error::new(
            format!("the script reached its limit of {MOST_VARIABLES} variables"),
            "Use a list",
        ),
        Rhai::ErrorDataTooLarge(what, _) if what.contains("string") => {
            Error::new("a script has no use for text", "Remove the quotes")
        }
        Rhai::ErrorDataTooLarge(..) => Error::new(
            format!("a list reached its limit of {} items", most_items(subsets)),
            "Replace an item with `list[i] = a`, and do not `push` in every iteration",
        ),
        mut other => Error::new(excerpt(&other.clear_position().to_string()), "Correct this line"),
    };
    text.locate(error, line)
}

fn constant(name: &str) -> Error {
    Error::new(
        format!("`{}` cannot be changed", excerpt(name)),
        "Make a variable of your own with `let`",
    )
}

fn unknown(text: &Text, name: &str, is_called: bool) -> Error {
    let words: Vec<&str> = text.words().collect();
    let declared = |keywords: &'static [&str]| {
        words.windows(2).filter(move |pair| keywords.contains(&pair[0])).map(|pair| pair[1])
    };
    let given = |is_function| {
        NAMES.iter().filter(move |it| it.is_function() == is_function).map(|it| it.word())
    };
    let variables: Vec<&str> = given(false).chain(declared(&["let", "const", "for"])).collect();
    let functions: Vec<&str> = given(true).chain(declared(&["fn"])).collect();
    let (known, other) = if is_called { (functions, variables) } else { (variables, functions) };
    let quoted = excerpt(name);
    let remedy = match nearest(name, &known).or_else(|| nearest(name, &other)) {
        _ if is_called && given(true).any(|given| given == name) => return usage(name),
        _ if is_called && known.contains(&name) => {
            return Error::new(usage(name).cause(), "Give it as many as it is written with");
        }
        _ if known.contains(&name) => {
            "It exists only after its `let`, and within the same braces. \
            To keep it from one iteration to the next, declare it in `setup`"
                .into()
        }
        _ if is_called && other.contains(&name) => format!("For a product, write `{quoted} * (…)`"),
        _ if other.contains(&name) => format!("It is a function: write `{quoted}(…)`"),
        Some(near) => format!("Did you mean `{near}`? Check its spelling"),
        None if is_called => "Check it against the list of names".into(),
        None => format!("Declare it first, as in `let {quoted} = …;`"),
    };
    Error::new(
        format!("unknown {} `{quoted}`", if is_called { "function" } else { "name" }),
        remedy,
    )
}
