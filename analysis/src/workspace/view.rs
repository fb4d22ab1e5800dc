//! One file with all that bears on it.

use dlpi_model::FileId;
use dlpi_syntax::TextRange;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::project::{BaseId, Project};
use super::state::Workspace;
use crate::base::knowledge_base::KnowledgeBase;
use crate::diagnostics::finding::{Candidate, Fix};
use crate::diagnostics::report::{Diagnostic, Report};
use crate::files::source::SourceFile;
use crate::files::sources::Sources;
use crate::messages::code::{Code, Severity};

pub struct View<'a> {
    pub sources: &'a Sources,
    pub project: &'a Project,
    pub file: FileId,
    /// The knowledge base in which the file is seen.
    pub base: BaseId,
    pub kb: &'a KnowledgeBase,
    /// Those of the project that hold the file, as far as they are analysed.
    holders: Vec<&'a KnowledgeBase>,
}

impl Workspace {
    /// In the first knowledge base that holds the file. Nothing unless the file was prepared after the last change.
    pub fn view(&self, file: FileId) -> Option<View<'_>> {
        self.view_in(*self.project().holders(file).first()?, file)
    }

    /// Nothing unless the knowledge base is built, and holds the file.
    pub fn view_in(&self, base: BaseId, file: FileId) -> Option<View<'_>> {
        let kb = self.built(base).filter(|kb| kb.contains(file))?;
        let holders = self.project().holders(file).iter().filter_map(|holder| self.built(*holder)).collect();
        Some(View { sources: self.sources(), project: self.project(), file, base, kb, holders })
    }
}

/// Of the findings about a file in each of its knowledge bases, those that stand. The file is not blamed for lacking
/// what one of them supplies, or might if the lists are not `complete`. `key` gives the name of a code.
pub fn agreed<Finding, Place: std::hash::Hash + Eq + Copy>(
    lists: Vec<Vec<Finding>>,
    complete: bool,
    key: impl Fn(&Finding) -> (&'static str, Place),
) -> Vec<Finding> {
    let codes = [Code::UndefinedPredicate, Code::ArityMismatch, Code::LikelyMisspelling, Code::DoubtfulTest];
    let is_lack = |code: &str| codes.map(Code::name).contains(&code);
    let lacks = |list: &Vec<Finding>| {
        list.iter().map(&key).filter(|(code, _)| is_lack(code)).map(|(_, place)| place).unique().collect_vec()
    };
    let (total, lacking) = (lists.len(), lists.iter().flat_map(lacks).counts());
    let (mut all, mut known) = (Vec::new(), FxHashSet::default());
    for (at, mut list) in lists.into_iter().enumerate() {
        list.retain(|finding| match key(finding) {
            (code, place) if is_lack(code) => at == 0 && complete && lacking[&place] == total,
            other => !known.contains(&other),
        });
        known.extend(list.iter().map(&key).filter(|_| at + 1 < total));
        all.append(&mut list);
    }
    all
}

impl<'a> View<'a> {
    pub fn source(&self) -> &'a SourceFile {
        &self.sources[self.file]
    }

    /// The knowledge bases that show the most of the file's surroundings.
    pub fn widest(&self) -> &[&'a KnowledgeBase] {
        if self.holders.is_empty() { std::slice::from_ref(&self.kb) } else { &self.holders }
    }

    /// The files that share a knowledge base with one of `files`, those included.
    pub fn neighbours(&self, files: &[FileId]) -> Vec<FileId> {
        let bases = files.iter().flat_map(|file| self.project.holders(*file)).unique();
        bases.filter_map(|base| self.project.get(*base)).flat_map(|it| it.files.clone()).unique().collect()
    }

    /// For one of the file's diagnostics, the likeliest first.
    pub fn fixes(&self, diagnostic: &Diagnostic) -> Vec<Fix> {
        diagnostic.fixes(self.sources, self.kb, &self.widest().iter().map(|kb| &***kb).collect_vec())
    }

    /// The file's diagnostics, from all its knowledge bases.
    pub fn report(&self, limit: usize, accept: impl Fn(TextRange) -> bool) -> Report {
        let candidates = |kb: &'a KnowledgeBase| {
            let mut all = kb.candidates(self.sources, Some(self.file));
            all.retain(|candidate| accept(candidate.location.range));
            all
        };
        let key = |candidate: &Candidate| (candidate.finding.classify().0.name(), candidate.location.range);
        let is_seen = |kb: &&KnowledgeBase| std::ptr::eq(*kb, self.kb);
        let lists = self.widest().iter().copied().sorted_by_key(|kb| !is_seen(kb)).map(candidates).collect();
        let mut all = agreed(lists, self.holders.len() == self.project.holders(self.file).len(), key);
        if !self.widest().iter().any(is_seen) {
            let mut errors = candidates(self.kb);
            errors.retain(|candidate| candidate.finding.classify().1 == Severity::Error);
            let known: FxHashSet<_> = all.iter().map(key).collect();
            all.extend(errors.into_iter().filter(|error| !known.contains(&key(error))));
        }
        Report::new(self.sources, all, limit)
    }
}
