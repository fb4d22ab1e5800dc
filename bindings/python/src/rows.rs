//! The facts of a request, from the rows of each predicate. All here must be called in a scope.

use dlpi_analysis::name_of;
use dlpi_analysis::wording::shorten;
use dlpi_model::{Literal, Term};
use itertools::Itertools;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyInt, PyList, PyString, PyTuple};

use crate::failure::Trouble;
use crate::loaded::Loaded;
use crate::values::{Converted, classes, read};

type RowCells<'py> = Vec<Bound<'py, PyAny>>;

/// One predicate, as the caller has written it.
struct GivenPredicate<'a> {
    loaded: &'a Loaded,
    written: &'a str,
}

impl GivenPredicate<'_> {
    fn name(&self) -> &str {
        self.written.strip_prefix('-').unwrap_or(self.written)
    }

    fn literal(&self, arguments: Box<[Term]>) -> Literal {
        Literal { negative: self.written.starts_with('-'), ..Literal::new(name_of(self.name()), arguments) }
    }

    /// The cause goes on from the place.
    fn refuse(&self, place: &str, cause: &str) -> Trouble {
        Trouble::bad_input(format!("`{}`{place}{cause}", shorten(self.written, 60)))
    }

    fn fields_wanted(&self, fields: &[String]) -> Result<Vec<usize>, String> {
        self.loaded.reader.fields_wanted(self.name(), &fields.iter().map(String::as_str).collect_vec())
    }

    fn cells<'py>(&self, row: Bound<'py, PyAny>) -> Converted<RowCells<'py>> {
        if let Ok(tuple) = row.cast::<PyTuple>() {
            return Ok(Ok(tuple.iter().collect()));
        } else if let Ok(list) = row.cast::<PyList>() {
            return Ok(Ok(list.iter().collect()));
        } else if is_plain_cell(&row) || !row.is_instance(classes(row.py())?.mapping.bind(row.py()))? {
            // A row of a database cursor or of an array has a length too.
            let is_sequence =
                !is_plain_cell(&row) && !row.is_instance_of::<pyo3::types::PyBytes>() && row.len().is_ok();
            return Ok(Ok(if is_sequence { row.try_iter()?.try_collect()? } else { vec![row] }));
        }
        let keys: RowCells = row.try_iter()?.try_collect()?;
        match self.fields_wanted(&keys.iter().map(ToString::to_string).collect_vec()) {
            Ok(wanted) => wanted.into_iter().map(|at| row.get_item(&keys[at])).try_collect().map(Ok),
            Err(cause) => Ok(Err(cause)),
        }
    }

    fn fact(&self, cells: &[Bound<PyAny>]) -> Converted<Literal> {
        let given: Vec<_> = cells.iter().map(read).try_collect()?;
        let cells = given.iter().map(|it| it.as_ref().map(|it| it.as_cell()).map_err(Clone::clone));
        Ok(self.loaded.reader.typed_row(self.name(), cells).map(|it| self.literal(it)))
    }

    fn add(&self, rows: Bound<PyAny>, facts: &mut Vec<Literal>) -> PyResult<()> {
        let (py, before) = (rows.py(), facts.len());
        let mut add = |number: usize, cells: Result<RowCells, String>| {
            let fact = cells.map_or_else(|cause| Ok(Err(cause)), |it| self.fact(&it))?;
            facts.push(fact.map_err(|cause| self.refuse(&format!(", row {number}"), &cause))?);
            PyResult::Ok(())
        };
        if let Ok(flag) = rows.cast::<PyBool>() {
            flag.is_true().then(|| add(1, Ok(Vec::new()))).transpose()?;
        } else if is_plain_cell(&rows) {
            add(1, Ok(vec![rows]))?;
        } else {
            let (fields, rows): (Option<Vec<String>>, _) = match rows.is_exact_instance_of::<PyList>() {
                true => (None, rows),
                false => classes(py)?.tabulate.bind(py).call1((rows,))?.extract()?,
            };
            if rows.is_instance_of::<PyBool>() {
                return self.add(rows, facts);
            }
            // Without a declaration, the columns of a frame count in their order.
            let wanted = fields
                .filter(|_| self.loaded.reader.has_names(self.name()))
                .map(|it| self.fields_wanted(&it));
            let wanted = wanted.transpose().map_err(|cause| self.refuse(": the frame", &cause))?;
            for (row, number) in rows.try_iter()?.zip(1..) {
                py.check_signals()?;
                let cells = self.cells(row?)?.map(|all| match &wanted {
                    Some(wanted) => wanted.iter().filter_map(|at| all.get(*at).cloned()).collect(),
                    None => all,
                });
                add(number, cells)?;
            }
        }
        let kb = &self.loaded.kb;
        if facts.len() == before && kb.namesakes(&name_of(self.name())).is_empty() {
            return Err(Trouble::bad_input(
                kb.unknown_predicate(&self.literal(Box::default())).unwrap_or_default(),
            )
            .into());
        }
        Ok(())
    }
}

fn is_plain_cell(value: &Bound<PyAny>) -> bool {
    value.is_instance_of::<PyString>() || value.is_instance_of::<PyInt>()
}

/// They are checked against the declarations.
pub fn facts(loaded: &Loaded, predicates: &Bound<PyDict>) -> PyResult<Vec<Literal>> {
    let mut facts = Vec::with_capacity(predicates.len());
    for (name, rows) in predicates {
        GivenPredicate { loaded, written: &name.cast::<PyString>()?.to_cow()? }.add(rows, &mut facts)?;
    }
    loaded.kb.check_facts(&facts).map_err(Trouble::bad_input)?;
    Ok(facts)
}

/// From a `dlpi.Literal` or a text. It has no variables, and its predicate is known.
pub fn literal(loaded: &Loaded, given: &Bound<PyAny>) -> PyResult<Literal> {
    let literal = if let Ok(text) = given.cast::<PyString>() {
        let text = text.to_cow()?;
        let found = loaded.kb.parse_literal(&text).filter(Literal::is_ground);
        found.ok_or_else(|| Trouble::bad_input(format!("`{text}` is not a literal without variables")))?
    } else if !given.is_instance(classes(given.py())?.literal.bind(given.py()))? {
        return Err(PyTypeError::new_err("a question is a `str` or a `dlpi.Literal`"));
    } else {
        let predicate = GivenPredicate { loaded, written: &given.getattr("predicate")?.extract::<String>()? };
        predicate
            .fact(&given.getattr("arguments")?.extract::<RowCells>()?)?
            .map_err(|cause| predicate.refuse("", &cause))?
    };
    loaded.kb.unknown_predicate(&literal).map_or(Ok(literal), |it| Err(Trouble::bad_input(it).into()))
}
