//! The editor, its client, and the threads that work for them.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use dlpi_host::SharedHost;
use dlpi_ide::{Editor, Wake, threads_for};
use parking_lot::{Condvar, Mutex};
use tokio::sync::Notify;
use tower_lsp::Client;
use tower_lsp::lsp_types::MessageType;

use crate::capabilities::Abilities;

const LEAST_PAUSE: Duration = Duration::from_secs(1);

/// The pause is this many times the last walk, so that a huge workspace costs little.
const PAUSE_FACTOR: u32 = 50;

/// Counts how often it was given, so that a thread misses none that comes while it works.
#[derive(Default)]
pub struct Signal {
    count: Mutex<u64>,
    changed: Condvar,
}

impl Signal {
    pub fn give(&self) {
        *self.count.lock() += 1;
        self.changed.notify_all();
    }

    /// Repeats `work` for ever, each time after the pause that it asks for or at the next signal.
    fn drive(&self, mut work: impl FnMut() -> Duration) -> ! {
        loop {
            let seen = *self.count.lock();
            let pause = work();
            self.changed.wait_while_for(
                &mut self.count.lock(),
                |count| *count == seen && !pause.is_zero(),
                pause,
            );
        }
    }
}

#[derive(Clone)]
pub struct Server {
    pub client: Client,
    pub editor: Arc<Editor>,
    abilities: Arc<OnceLock<Abilities>>,
    work: Arc<Signal>,
    tables: Arc<Signal>,
    pub rescan: Arc<Signal>,
    /// Wakes the task that tells the client what has changed.
    pub news: Arc<Notify>,
}

impl Server {
    pub fn new(host: &SharedHost, client: Client) -> Server {
        let (work, tables, news) =
            (Arc::<Signal>::default(), Arc::<Signal>::default(), Arc::<Notify>::default());
        let editor = Editor::new(host, {
            let (work, tables, news) = (work.clone(), tables.clone(), news.clone());
            move |wake| match wake {
                Wake::Work => work.give(),
                Wake::Tables => tables.give(),
                Wake::News => news.notify_one(),
            }
        });
        Server {
            client,
            editor: Arc::new(editor),
            abilities: Arc::default(),
            work,
            tables,
            rescan: Arc::default(),
            news,
        }
    }

    pub fn abilities(&self) -> Abilities {
        self.abilities.get().copied().unwrap_or_default()
    }

    /// Starts the threads that index, read tables and evaluate.
    pub fn start(&self, abilities: Abilities) {
        self.abilities.get_or_init(|| abilities);
        self.keep_doing(&self.rescan, |editor| LEAST_PAUSE.max(editor.scan() * PAUSE_FACTOR));
        self.keep_doing(&self.tables, |editor| {
            editor.read_tables();
            Duration::MAX
        });
        for _ in 0..threads_for(self.editor.host.cores()) {
            self.keep_doing(&self.work, Editor::work_next);
        }
    }

    fn keep_doing(&self, signal: &Arc<Signal>, mut work: impl FnMut(&Editor) -> Duration + Send + 'static) {
        let (signal, editor) = (signal.clone(), self.editor.clone());
        self.editor.host.spawn(move || signal.drive(|| work(&editor))).expect("a server needs threads");
    }

    pub fn tell(&self, kind: MessageType, message: String) {
        let client = self.client.clone();
        tokio::spawn(async move { client.show_message(kind, message).await });
    }
}
