//! Values between Python and the engine, exactly.

use dlpi_analysis::{Dialect, TypedCell, is_constant_name, name_of};
use dlpi_model::{AnswerSet, BadNumber, Date, GroundLiteral, Literal, Number, Value, ValueKind, scope};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyFloat, PyInt, PyList, PyString, PyTuple};
use rustc_hash::FxHashMap;

use crate::failure::Trouble;

/// As for the terms of a source file.
const MOST_DEPTH: usize = 200;

pub struct PythonClasses {
    decimal: Py<PyAny>,
    fraction: Py<PyAny>,
    date: Py<PyAny>,
    string: Py<PyAny>,
    term: Py<PyAny>,
    pub literal: Py<PyAny>,
    /// It makes one of these of whatever else can stand for a value.
    simplify: Py<PyAny>,
    /// It tells the forms of rows apart.
    pub tabulate: Py<PyAny>,
    pub mapping: Py<PyAny>,
}

pub fn classes(py: Python<'_>) -> PyResult<&PythonClasses> {
    static CLASSES: PyOnceLock<PythonClasses> = PyOnceLock::new();
    CLASSES.get_or_try_init(py, || {
        let find = |module: &str, name: &str| PyResult::Ok(py.import(module)?.getattr(name)?.unbind());
        Ok(PythonClasses {
            decimal: find("decimal", "Decimal")?,
            fraction: find("fractions", "Fraction")?,
            date: find("datetime", "date")?,
            string: find("dlpi._values", "String")?,
            term: find("dlpi._values", "Term")?,
            literal: find("dlpi._values", "Literal")?,
            simplify: find("dlpi._input", "simplify")?,
            tabulate: find("dlpi._input", "tabulate")?,
            mapping: find("collections.abc", "Mapping")?,
        })
    })
}

/// A cell as it was read.
pub enum Given {
    Text(String),
    Value(Value),
}

impl Given {
    pub fn as_cell(&self) -> TypedCell<'_> {
        match self {
            Given::Text(text) => TypedCell::Text(text),
            Given::Value(value) => TypedCell::Value(*value),
        }
    }
}

/// The inner error tells why it is no value, and lacks only the place.
pub type Converted<T> = PyResult<Result<T, String>>;

fn number(text: &str) -> Result<Given, String> {
    Number::parse(text).map(|it| Given::Value((&it).into())).map_err(|fault| match fault {
        BadNumber::TooLong => "it has more digits than a number may".to_owned(),
        BadNumber::Malformed => format!("`{text}` is no number; leave out a row that is not known"),
    })
}

fn text_of(string: &Bound<PyString>) -> Result<String, String> {
    let text = string.to_cow().map_err(|_| "it holds a lone surrogate, which is no character".to_owned())?;
    if text.contains('\0') { Err("it holds the character NUL".to_owned()) } else { Ok(text.into_owned()) }
}

/// It must be called in a scope.
pub fn read(cell: &Bound<PyAny>) -> Converted<Given> {
    read_at(cell, 0)
}

fn read_at(cell: &Bound<PyAny>, depth: usize) -> Converted<Given> {
    if let Ok(string) = cell.cast_exact::<PyString>() {
        return Ok(text_of(string).map(Given::Text));
    } else if let Ok(truth) = cell.cast_exact::<PyBool>() {
        return Ok(Ok(Given::Value(Value::new(ValueKind::Constant(if truth.is_true() {
            "true"
        } else {
            "false"
        })))));
    } else if let Ok(float) = cell.cast_exact::<PyFloat>() {
        return Ok(number(&format!("{:e}", float.value())));
    }
    let (py, class) = (cell.py(), cell.get_type());
    let classes = classes(py)?;
    // `str` refuses a long integer, but not a long decimal.
    let digits = |it: &Bound<PyAny>| PyResult::Ok(classes.decimal.bind(py).call1((it,))?.str()?.to_string());
    Ok(if cell.is_exact_instance_of::<PyInt>() {
        match cell.extract::<i32>() {
            Ok(small) => Ok(Given::Value(Value::int(small))),
            Err(_) => number(&digits(cell)?),
        }
    } else if class.is(&classes.decimal) {
        number(&cell.str()?.to_cow()?)
    } else if class.is(&classes.fraction) {
        number(&format!(
            "{}/{}",
            digits(&cell.getattr("numerator")?)?,
            digits(&cell.getattr("denominator")?)?
        ))
    } else if class.is(&classes.date) {
        let day = Date::new(
            cell.getattr("year")?.extract()?,
            cell.getattr("month")?.extract()?,
            cell.getattr("day")?.extract()?,
        );
        day.map(|it| Given::Value(it.into())).ok_or_else(|| "it is no day of the years 1 to 9999".to_owned())
    } else if class.is(&classes.string) {
        text_of(cell.cast()?).map(|it| Given::Value(Value::new(ValueKind::Text(&name_of(&it)))))
    } else if depth >= MOST_DEPTH {
        Err(format!("it is nested more than {MOST_DEPTH} deep"))
    } else if class.is(&classes.term) {
        read_term(cell, depth)?.map(Given::Value)
    } else {
        match classes.simplify.bind(py).call1((cell,))?.extract::<(Bound<PyAny>, Option<String>)>()? {
            (simple, None) => read_at(&simple, depth + 1)?,
            (_, Some(cause)) => Err(cause),
        }
    })
}

fn read_term(term: &Bound<PyAny>, depth: usize) -> Converted<Value> {
    let (name, mut arguments) = (name_of(&term.getattr("name")?.extract::<String>()?), Vec::new());
    for argument in term.getattr("arguments")?.try_iter()? {
        match read_at(&argument?, depth + 1)? {
            Ok(given) => arguments.push(given.as_cell().value()),
            Err(cause) => return Ok(Err(cause)),
        }
    }
    let unsigned = name.strip_prefix('-').unwrap_or(&name);
    let is_name = [Dialect::Dlv, Dialect::Asp].into_iter().any(|it| is_constant_name(unsigned, it));
    Ok(match (name.as_str(), &arguments[..]) {
        ("#inf", []) => Ok(Value::new(ValueKind::Infimum)),
        ("#sup", []) => Ok(Value::new(ValueKind::Supremum)),
        _ if is_name || unsigned.is_empty() => Ok(Value::new(ValueKind::Function(&name, &arguments))),
        _ => Err(format!("`{name}` cannot be the name of a term")),
    })
}

/// As a rule would have it.
#[pyfunction]
pub fn spell(value: &Bound<PyAny>) -> PyResult<String> {
    scope(|| Ok(read(value)?.map_err(Trouble::bad_input)?.as_cell().value().to_string()))
}

/// Makes the objects of one result. Equal values share one.
pub struct Maker<'py> {
    pub py: Python<'py>,
    classes: &'py PythonClasses,
    made: FxHashMap<Value, Bound<'py, PyAny>>,
}

impl<'py> Maker<'py> {
    pub fn new(py: Python<'py>) -> PyResult<Self> {
        Ok(Maker { py, classes: classes(py)?, made: FxHashMap::default() })
    }

    pub fn number(&self, number: &Number) -> PyResult<Bound<'py, PyAny>> {
        let (py, text) = (self.py, number.to_string());
        match number.places() {
            Some(0) => py.get_type::<PyInt>().call1((text,)),
            Some(_) => self.classes.decimal.bind(py).call1((text,)),
            None => self.classes.fraction.bind(py).call1((text,)),
        }
    }

    /// Its arguments are made already.
    fn make(&self, kind: ValueKind) -> PyResult<Bound<'py, PyAny>> {
        let (py, classes) = (self.py, self.classes);
        let term = |name: &str| {
            let parts = kind.arguments().iter().map(|it| self.made[it].clone());
            classes
                .term
                .bind(py)
                .call1(PyTuple::new(py, [vec![name.into_bound_py_any(py)?], parts.collect()].concat())?)
        };
        match kind {
            ValueKind::Int(number) => number.into_bound_py_any(py),
            ValueKind::Number(number) => self.number(number),
            ValueKind::Date(date) => classes.date.bind(py).call1(date.parts()),
            ValueKind::Constant(truth @ ("true" | "false")) => (truth == "true").into_bound_py_any(py),
            ValueKind::Constant(name) if TypedCell::is_name(name) => name.into_bound_py_any(py),
            ValueKind::Text(text) if TypedCell::is_name(text) => classes.string.bind(py).call1((text,)),
            ValueKind::Text(text) => text.into_bound_py_any(py),
            ValueKind::Constant(name) | ValueKind::Function(name, _) => term(name),
            ValueKind::Infimum => term("#inf"),
            ValueKind::Supremum => term("#sup"),
        }
    }

    /// It does not recurse, since a rule can nest a term to any depth.
    pub fn value(&mut self, value: Value) -> PyResult<Bound<'py, PyAny>> {
        if value.open().kind().arguments().is_empty() && !self.made.contains_key(&value) {
            let made = self.make(value.open().kind())?;
            return Ok(self.made.entry(value).or_insert(made).clone());
        }
        let mut pending = Vec::from_iter((!self.made.contains_key(&value)).then_some(value));
        while let Some(&next) = pending.last() {
            let (opened, waiting) = (next.open(), pending.len());
            pending.extend(opened.kind().arguments().iter().filter(|it| !self.made.contains_key(it)));
            if pending.len() == waiting {
                self.made.insert(next, self.make(opened.kind())?);
                pending.pop();
            }
        }
        Ok(self.made[&value].clone())
    }

    fn row(&mut self, values: &[Value]) -> PyResult<Vec<Bound<'py, PyAny>>> {
        values.iter().map(|it| self.value(*it)).collect()
    }

    fn named(&mut self, negative: bool, name: &str, values: &[Value]) -> PyResult<Bound<'py, PyAny>> {
        let mut parts = self.row(values)?;
        parts.insert(0, signed(negative, name).into_bound_py_any(self.py)?);
        self.classes.literal.bind(self.py).call1(PyTuple::new(self.py, parts)?)
    }

    /// For one without variables.
    pub fn literal(&mut self, literal: &Literal) -> PyResult<Bound<'py, PyAny>> {
        self.named(literal.negative, &literal.name, &literal.values(&[]).unwrap_or_default())
    }

    pub fn literals(&mut self, set: &AnswerSet) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let literal = |GroundLiteral { signature, arguments }| {
            self.py.check_signals()?;
            self.named(signature.negative, &signature.name, arguments)
        };
        set.literals().map(literal).collect()
    }

    /// Each predicate with its sign, and its rows in order. One name may come with several arities.
    pub fn tables(&mut self, set: &AnswerSet) -> PyResult<Vec<(String, Bound<'py, PyList>)>> {
        let mut tables = Vec::new();
        for (signature, relation) in set.relations().iter().filter(|it| !it.1.is_empty()) {
            let rows = PyList::empty(self.py);
            for row in relation.sorted() {
                self.py.check_signals()?;
                rows.append(PyTuple::new(self.py, self.row(row)?)?)?;
            }
            tables.push((signed(signature.negative, &signature.name), rows));
        }
        Ok(tables)
    }
}

fn signed(negative: bool, name: &str) -> String {
    [if negative { "-" } else { "" }, name].concat()
}
