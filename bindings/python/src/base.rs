//! A knowledge base with its limits.

use std::cell::RefCell;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use dlpi_analysis::{
    Dialect, FactReader, KnowledgeBase, OuterConstant, Overrides, Severity, Sources, name_of,
};
use dlpi_engine::load::error::EngineError;
use dlpi_engine::load::evaluable::Evaluable;
use dlpi_engine::load::files;
use dlpi_engine::load::project::{Gatherer, Selection};
use dlpi_engine::report::text::remarks::caution;
use dlpi_engine::tasks::decide::Decider;
use dlpi_host::{FILE_BYTES, ReadError, native};
use dlpi_model::{ObjectId, scope};
use dlpi_solver::{Cancel, Memo};
use parking_lot::Mutex;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rustc_hash::FxHashMap;

use crate::explaining::GroundFact;
use crate::failure::{DiagnosticData, Trouble};
use crate::loaded::{Allowance, Loaded, Prepared};
use crate::reviews::{self, Review};
use crate::running::aside;
use crate::subject::ObjectHandle;
use crate::values::{self, Maker};

const MOST_WARNINGS: usize = 1_000;

#[derive(FromPyObject)]
enum Material {
    Text(String),
    /// With the bases of a manifest.
    Files(Vec<PathBuf>, Vec<String>),
}

/// For each object: what is gained, lost, now possible and no longer possible, and the witness.
type Contrasts<'py> = Vec<[Vec<Bound<'py, PyAny>>; 5]>;

#[pyclass(frozen, module = "dlpi._native")]
pub struct Base {
    loaded: Arc<Loaded>,
    objects: Arc<Mutex<FxHashMap<ObjectId, Arc<Prepared>>>>,
    limits: Allowance,
}

fn gather(gatherer: Gatherer, origin: Material) -> Result<(Sources, Selection), EngineError> {
    match origin {
        Material::Text(text) if text.len() > FILE_BYTES => {
            Err(EngineError::Unreadable { path: "<text>".into(), cause: ReadError::TooLarge })
        }
        Material::Text(text) => {
            gatherer.text("<text>".as_ref(), text.trim_start_matches('\u{feff}').to_owned())
        }
        Material::Files(paths, bases) => {
            // On the command line `-` is standard input, but here it is a file like any other.
            let named = |path: PathBuf| {
                if files::is_standard_input(&path) { Path::new(".").join(path) } else { path }
            };
            gatherer.one(&paths.into_iter().map(named).collect::<Vec<_>>(), &bases)
        }
    }
}

fn constants(given: &Bound<PyDict>) -> PyResult<Vec<OuterConstant>> {
    let constant = |(name, value): (Bound<PyAny>, Bound<PyAny>)| {
        let value = values::read(&value)?
            .map_err(|cause| Trouble::bad_input(format!("the constant `{name}`: {cause}")))?;
        Ok(OuterConstant::new(name_of(&name.extract::<String>()?), value.as_cell().value().into()))
    };
    scope(|| given.iter().map(constant).collect())
}

impl Base {
    fn aside<T: Send + 'static>(
        &self,
        py: Python,
        work: impl FnOnce(&Loaded, Allowance, &Cancel) -> Result<T, Trouble> + Send + 'static,
    ) -> PyResult<T> {
        let (loaded, limits, cancel) = (self.loaded.clone(), self.limits, Cancel::default());
        aside(py, &self.loaded.sources.host, &cancel.clone(), move || work(&loaded, limits, &cancel))
    }
}

#[pymethods]
impl Base {
    /// `worker` is an interpreter, and the arguments that make it run `dlpi`. The cautions come with it.
    #[staticmethod]
    fn load(
        origin: Material,
        dialect: Option<String>,
        given: &Bound<PyDict>,
        limits: Allowance,
        worker: Option<(PathBuf, Vec<OsString>)>,
    ) -> PyResult<(Base, Vec<String>)> {
        let unknown = |name| {
            Trouble::bad_input(format!("there is no dialect `{name}`; there are `dlv`, `asp` and `dlpi`"))
        };
        let dialect = dialect.map(|name| Dialect::named(&name).ok_or_else(|| unknown(name))).transpose()?;
        let overrides = Overrides { constants: constants(given)?, ..Overrides::default() };
        let host = worker
            .map_or_else(|| native::host(None), |(program, script)| native::host_of_script(program, script));
        aside(given.py(), &host.clone(), &Cancel::default(), move || {
            let gathered = gather(Gatherer::new(&host, dialect), origin);
            let (sources, selection) = gathered.map_err(|it| Trouble::new("unreadable", it.to_string()))?;
            let kb =
                KnowledgeBase::for_evaluation(&sources, &selection.roots, &selection.overrides(&overrides));
            let evaluable =
                Evaluable::new(&sources, &kb, selection.roots[0]).map_err(|it| Trouble::of(&sources, it))?;
            let (cautions, reader) = (RefCell::new(Vec::new()), FactReader::new(&sources, &kb));
            caution([evaluable], |it| cautions.borrow_mut().push(it.to_owned()));
            let loaded = Loaded {
                sources,
                selection,
                overrides,
                kb,
                reader,
                memo: Memo::default(),
                idle_solvers: Mutex::default(),
            };
            Ok((Base { loaded: Arc::new(loaded), objects: Arc::default(), limits }, cautions.take()))
        })
    }

    fn limited(&self, limits: Allowance) -> Base {
        Base { loaded: self.loaded.clone(), objects: self.objects.clone(), limits }
    }

    fn title(&self) -> String {
        self.loaded.selection.title(&self.loaded.sources)
    }

    /// Each with its parents.
    fn objects(&self) -> Vec<(&str, Vec<&str>)> {
        let hierarchy = &self.loaded.kb.hierarchy;
        let name = |object: ObjectId| Some(hierarchy.name(object)?.as_str());
        let parents = |object| hierarchy.order.parents(object).iter().filter_map(|it| name(*it)).collect();
        hierarchy.named().filter_map(|it| Some((name(it)?, parents(it)))).collect()
    }

    /// Without a name, the only leaf.
    fn subject(&self, py: Python, name: Option<String>) -> PyResult<ObjectHandle> {
        let (loaded, evaluable) = (self.loaded.clone(), self.loaded.evaluable());
        let id = name.map_or_else(|| evaluable.only_leaf(), |it| evaluable.object(&it));
        let id = id.map_err(|it| Trouble::of(&loaded.sources, it))?;
        let known = self.objects.lock().get(&id).cloned();
        let prepared = match known {
            Some(prepared) => prepared,
            None => {
                let decider = self.aside(py, move |loaded, _, _| {
                    Ok(Decider::new(loaded.evaluable().program(id), &loaded.memo))
                })?;
                self.objects
                    .lock()
                    .entry(id)
                    .or_insert(Arc::new(Prepared { decider, is_slow: true.into() }))
                    .clone()
            }
        };
        Ok(ObjectHandle { loaded, id, prepared, limits: self.limits })
    }

    /// Nothing unless it is one without variables.
    fn literal(&self, text: String) -> Option<GroundFact> {
        scope(|| self.loaded.kb.parse_literal(&text)).filter(|it| it.is_ground()).map(GroundFact)
    }

    fn warnings(&self, py: Python) -> PyResult<Vec<DiagnosticData>> {
        self.aside(py, |Loaded { sources, selection, overrides, .. }, _, _| {
            let kb = KnowledgeBase::new(sources, &selection.roots, &selection.overrides(overrides));
            Ok(kb
                .report(sources, Severity::Warning, MOST_WARNINGS)
                .diagnostics
                .iter()
                .map(|it| DiagnosticData::of(sources, it))
                .collect())
        })
    }

    fn test(&self, py: Python, names: Vec<String>) -> PyResult<Review> {
        self.aside(py, move |loaded, limits, cancel| reviews::test(loaded, &names, limits, cancel))
    }

    fn verify(&self, py: Python, names: Vec<String>) -> PyResult<Review> {
        self.aside(py, move |loaded, limits, cancel| reviews::verify(loaded, &names, limits, cancel))
    }

    fn diff<'py>(
        &self,
        py: Python<'py>,
        new: &Base,
        names: Vec<String>,
        all_inputs: bool,
    ) -> PyResult<(Review, Contrasts<'py>)> {
        let new = new.loaded.clone();
        let (review, objects) = self.aside(py, move |old, limits, cancel| {
            reviews::compare([old, &new], &names, all_inputs, limits, cancel)
        })?;
        let (mut maker, mut contrasts) = (Maker::new(py)?, Vec::new());
        for contrast in objects.iter().map(|it| &it.contrast) {
            let ([lost, gained], [no_longer, now]) = (&contrast.certain, &contrast.possible);
            let witness = contrast.witness.iter().flatten().next().cloned().unwrap_or_default();
            let [gained, lost, now, no_longer, witness] =
                [gained, lost, now, no_longer, &witness].map(|it| maker.literals(it));
            contrasts.push([gained?, lost?, now?, no_longer?, witness?]);
        }
        Ok((review, contrasts))
    }
}
