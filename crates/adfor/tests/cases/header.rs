//! Reads the `C@ key: value` comments of a case. In free form they start with `!@`.

use std::fs;
use std::path::Path;

use crate::Outcome;
use crate::case::{self, Argument, Case, Common, Kind, Variable};
use crate::toolchain::PATIENCE;

const DOUBLE_TOLERANCE: f64 = 1e-12;
const SINGLE_TOLERANCE: f64 = 1e-5;
/// For long computations that nobody chose for their conditioning.
const RANDOM_TOLERANCE: f64 = 1e-10;
/// What a variable holds on entry if the header gives no value.
const UNSET: f64 = -77.0;
const DEFAULT_VARIABLES: [&str; 2] = ["double x(3) = 0.7 1.3 2.1", "double f(2)"];

pub fn read(file: &Path) -> Outcome<Case> {
    let bytes = fs::read(file).map_err(|error| format!("{}: {error}", file.display()))?;
    let name = case::name_of(file);
    let mut case = Case {
        snapshot: name.starts_with("core/") || name.starts_with("legacy/"),
        name,
        file: file.to_owned(),
        top: "top".into(),
        arguments: vec![Argument::Variable("x".into()), Argument::Variable("f".into())],
        independents: vec!["x".into()],
        dependents: vec!["f".into()],
        sources: vec![file.file_name().unwrap_or_default().to_string_lossy().into_owned()],
        check_bounds: true,
        optimise: true,
        tolerance: DOUBLE_TOLERANCE,
        patience: PATIENCE,
        ..Case::default()
    };
    for (index, line) in String::from_utf8_lossy(&bytes).lines().enumerate() {
        if let Some(directive) = line.strip_prefix("C@").or(line.strip_prefix("!@")) {
            apply(&mut case, directive).map_err(|error| format!("{}:{}: {error}", file.display(), index + 1))?;
        }
    }
    for declaration in DEFAULT_VARIABLES {
        case.variables.push(variable(declaration)?);
    }
    if case.refusal.is_none() {
        check(&case).map_err(|error| format!("{}: {error}", file.display()))?;
    }
    Ok(case)
}

fn apply(case: &mut Case, directive: &str) -> Outcome {
    let (key, value) = directive.split_once(':').ok_or("expected `key: value`")?;
    let value = value.trim();
    let words = || value.split_whitespace().map(String::from);
    match (key.trim(), value) {
        ("subroutine", _) => heading(case, value)?,
        ("function", _) => {
            case.is_function = true;
            heading(case, value)?;
        }
        ("var", _) => case.variables.push(variable(value)?),
        ("common", _) => {
            let parts = value.strip_prefix('/').and_then(|rest| rest.split_once('/'));
            let (block, members) = parts.ok_or("expected `/block/ member, ...`")?;
            case.commons.push(Common { block: block.trim().into(), members: list(members) });
        }
        ("indep", _) => case.independents = list(value),
        ("dep", _) => case.dependents = list(value),
        ("work", _) => case.work = list(value),
        ("options", _) => case.options.extend(words()),
        ("adjoint", _) => case.adjoint_options.extend(words()),
        ("reruns", "random") => case.has_random_reruns = true,
        ("reading", _) => case.reading.extend(words()),
        ("flags", _) => case.flags.extend(words()),
        ("environment", _) => {
            let (name, value) = value.split_once('=').ok_or("expected `NAME=value`")?;
            case.environment.push((name.into(), value.into()));
        }
        ("source", _) => case.sources.push(value.into()),
        ("hidden", _) => case.hidden.push(value.into()),
        ("bounds", "off") => case.check_bounds = false,
        ("optimise", "off") => case.optimise = false,
        ("precision", "single") => case.tolerance = SINGLE_TOLERANCE,
        ("precision", "random") => case.tolerance = RANDOM_TOLERANCE,
        ("jacobian", _) => case.jacobian.push(numbers(value)?),
        ("hessian", _) => case.hessians.push(numbers(value)?),
        ("warning", "any") => case.any_warnings = true,
        ("warning", _) => case.warnings.push(value.into()),
        ("refused", _) => case.refusal = Some(value.into()),
        ("snapshot", "on") => case.snapshot = true,
        ("skip", _) => case.skip.extend(list(value)),
        ("variant", _) => case.variant = Some(value.parse().map_err(|_| "expected a number")?),
        _ => return Err(format!("unknown directive `{}`", directive.trim())),
    }
    Ok(())
}

/// `name(n, x, 'text', external g)`.
fn heading(case: &mut Case, text: &str) -> Outcome {
    let (name, arguments) = text.trim_end_matches(')').split_once('(').ok_or("expected `name(argument, ...)`")?;
    case.top = name.trim().into();
    let argument = |text: String| match text.strip_prefix("external ") {
        Some(name) => Argument::Procedure(name.into()),
        None if text.starts_with('\'') => Argument::Text(text),
        None => Argument::Variable(text),
    };
    case.arguments = list(arguments).into_iter().map(argument).collect();
    Ok(())
}

/// `double a(2,3) = 1 2 3 4 5 6`. A shorter list of values is repeated.
fn variable(text: &str) -> Outcome<Variable> {
    let (declaration, values) = text.split_once('=').unwrap_or((text, ""));
    let (type_name, shaped) = declaration.trim().split_once(' ').ok_or("expected `type name(shape) = values`")?;
    let (kind, complex) = match type_name {
        "double" => (Kind::Double, false),
        "real" => (Kind::Single, false),
        "dcomplex" => (Kind::Double, true),
        "complex" => (Kind::Single, true),
        "integer" | "logical" => (Kind::Integer, false),
        _ => return Err(format!("unknown type `{type_name}`")),
    };
    let (name, shape) = shaped.trim_end_matches(')').split_once('(').unwrap_or((shaped, "1"));
    let length = numbers(shape)?.iter().product::<f64>() as usize * if complex { 2 } else { 1 };
    let mut values = numbers(values)?;
    if values.is_empty() {
        values.push(UNSET);
    }
    if !length.is_multiple_of(values.len()) {
        return Err(format!("{} values do not fill {length} places", values.len()));
    }
    let rounded = |&value: &f64| if kind == Kind::Single { f64::from(value as f32) } else { value };
    let values = values.iter().map(rounded).cycle().take(length).collect();
    Ok(Variable { name: name.trim().into(), kind, complex, values })
}

fn list(text: &str) -> Vec<String> {
    text.split(',').map(str::trim).filter(|item| !item.is_empty()).map(String::from).collect()
}

fn numbers(text: &str) -> Outcome<Vec<f64>> {
    let words = text.split([' ', ',']).filter(|word| !word.is_empty());
    words.map(|word| word.parse().map_err(|_| format!("`{word}` is not a number"))).collect()
}

fn check(case: &Case) -> Outcome {
    let mut passed: Vec<&String> = case.commons.iter().flat_map(|common| &common.members).collect();
    passed.extend(case.is_function.then_some(&case.top));
    passed.extend(case.arguments.iter().filter_map(|argument| match argument {
        Argument::Variable(name) => Some(name),
        _ => None,
    }));
    if let Some(name) = passed.iter().find(|&&name| case.variables.iter().all(|variable| variable.name != *name)) {
        return Err(format!("`{name}` needs a `var` directive"));
    }
    let mut listed = case.independents.iter().chain(&case.dependents).chain(&case.work);
    if let Some(name) = listed.find(|name| !passed.contains(name)) {
        return Err(format!("`{name}` is not an argument, the result or a COMMON member"));
    }
    let (n, m) = (case.inputs().len(), case.outputs().len());
    for (key, rows, length) in [("jacobian", &case.jacobian, n), ("hessian", &case.hessians, n * n)] {
        if !rows.is_empty() && (rows.len() != m || rows.iter().any(|row| row.len() != length)) {
            return Err(format!("expected {m} `{key}` directives of {length} numbers"));
        }
    }
    Ok(())
}
