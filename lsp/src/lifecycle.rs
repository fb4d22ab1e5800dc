//! A tower layer for what tower-lsp 0.20 gets wrong, mostly at the start and the end of a connection.

use std::future::Future;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::sync::Notify;
use tower::Service;
use tower_lsp::jsonrpc::{Error, Request, Response};

/// Time for the last replies to reach the client.
const GRACE: Duration = Duration::from_millis(50);

#[derive(Default)]
pub struct ExitSignal {
    was_shut_down: AtomicBool,
    requested: Notify,
}

impl ExitSignal {
    pub fn request(&self) {
        self.requested.notify_one();
    }

    /// The exit status. `serve` would not return on `exit` until standard input closes (its issues 399 and 424).
    pub async fn wait(&self, serve: impl Future<Output = ()>) -> i32 {
        let requested = async {
            self.requested.notified().await;
            tokio::time::sleep(GRACE).await;
        };
        tokio::select! {
            () = serve => {}
            () = requested => {}
        }
        i32::from(!self.was_shut_down.load(Ordering::Relaxed))
    }
}

pub struct Lifecycle<S> {
    inner: S,
    exit: Arc<ExitSignal>,
}

impl<S> Lifecycle<S> {
    pub fn new(inner: S) -> (Self, Arc<ExitSignal>) {
        let exit = Arc::<ExitSignal>::default();
        (Lifecycle { inner, exit: exit.clone() }, exit)
    }
}

impl<S: Service<Request, Response = Option<Response>, Future: Send + 'static>> Service<Request>
    for Lifecycle<S>
{
    type Response = S::Response;
    type Error = S::Error;
    type Future = Pin<Box<dyn Future<Output = Result<S::Response, S::Error>> + Send>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, mut request: Request) -> Self::Future {
        match (request.method(), request.id().cloned()) {
            // Clients send `"params": null` or `{}` here, which tower-lsp refuses.
            ("shutdown", Some(id)) => {
                self.exit.was_shut_down.store(true, Ordering::Relaxed);
                request = Request::build("shutdown").id(id).finish();
            }
            // tower-lsp ignores these, as it may only with notifications.
            (method, Some(id)) if method.starts_with("$/") => {
                return Box::pin(async { Ok(Some(Response::from_error(id, Error::method_not_found()))) });
            }
            ("exit", _) => self.exit.request(),
            ("initialized", None) => {
                request = Request::build("initialized").params(serde_json::json!({})).finish()
            }
            _ => {}
        }
        let is_initialize = request.method() == "initialize";
        let response = self.inner.call(request);
        Box::pin(async move {
            Ok(response.await?.map(|it| if is_initialize { with_type_hierarchy(it) } else { it }))
        })
    }
}

/// Its lsp-types has no field for this capability.
fn with_type_hierarchy(response: Response) -> Response {
    let (id, mut body) = response.into_parts();
    if let Ok(result) = &mut body {
        result["capabilities"]["typeHierarchyProvider"] = true.into();
    }
    Response::from_parts(id, body)
}
