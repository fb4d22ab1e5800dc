//! Imports a table of any bytes.

use dlpi_analysis::tables::column_names;
use dlpi_analysis::{Code, Dialect, KnowledgeBase, Severity, Sources};
use dlpi_host::MemoryHost;
use dlpi_model::{Value, scope};

const TYPES: [&str; 5] = ["", ": string", ": int", ": date", ": decimal(2)"];

/// The first two bytes choose the dialect, and the types of the columns `a`, `b` and `c.d`. There must be a table exactly if
/// there is no error, and no value may be left over.
pub fn import(name: &str, input: &[u8]) {
    let [dialect, choice, content @ ..] = input else { return };
    column_names(name, content);
    let disk = MemoryHost::default();
    disk.write(name, content);
    let [a, b, c] = [1, 5, 25].map(|weight| TYPES[usize::from(choice / weight) % TYPES.len()]);
    let text = format!(
        "#import p(a{a}, b{b}, \"c.d\"{c}) from \"{name}\". q(A) :- p(A,B,_), B > 5. r(N) :- #sum{{C,A : p(A,_,C)}} = N. s :- p(\"1\",x,_)."
    );
    scope(|| {
        let mut sources = Sources::new(&Default::default(), Dialect::ALL[usize::from(dialect % 3)]);
        let file = sources.set("main".into(), text);
        sources.link(vec![file], &disk);
        let report = KnowledgeBase::new(&sources, &[file], &Default::default()).report(
            &sources,
            Severity::Hint,
            usize::MAX,
        );
        let errors: Vec<_> = report.diagnostics.iter().filter(|it| it.severity == Severity::Error).collect();
        assert!(errors.iter().all(|it| it.code == Code::BadTable), "{errors:?}");
        let table = sources[file].imports().find_map(|(_, it)| it.source.as_ref()?.sheet.table.as_ref());
        assert_eq!(table.is_some(), errors.is_empty(), "{errors:?}");
        for row in table.iter().flat_map(|it| it.rows.sorted()) {
            assert!(
                table.and_then(|it| it.place_of(row)).is_some()
                    && row.iter().all(|it| !it.to_string().is_empty())
            );
        }
    });
    assert_eq!(Value::count(), 0);
}
