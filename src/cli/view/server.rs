//! HTTP on the loopback address: its limits, and the dropping of work that nobody waits for.

use super::access::{Access, Verdict};
use super::files;
use super::requests::{Reply, TASKS, Viewer};
use crate::cli::terminal;
use hertzian::{Cancel, Error, ErrorKind, Result};
use http_body_util::{BodyExt, Full, LengthLimitError, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use std::convert::Infallible;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::Semaphore;

/// For a request's head, and again for its body.
const MOST_BYTES: usize = 16 << 10;
const MOST_TIME: Duration = Duration::from_secs(5);
/// Further ones wait.
const MOST_CONNECTIONS: usize = 128;

/// The page can load and reach nothing but this server, and cannot turn text into markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";
const HEADERS: [(HeaderName, &str); 4] = [
    (header::CONTENT_SECURITY_POLICY, POLICY),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::REFERRER_POLICY, "same-origin"),
    (header::CACHE_CONTROL, "no-store"),
];

type Response = hyper::Response<Full<Bytes>>;

pub struct Server {
    listener: TcpListener,
    port: u16,
}

struct Shared {
    access: Access,
    viewer: Viewer,
    /// Each kind of task runs one at a time, which bounds the memory. None waits for another kind.
    turns: [Arc<Semaphore>; TASKS.len()],
}

/// hyper drops a request when its connection closes, and the page closes that of a view which the user has left.
struct CancelOnDrop(Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Server {
    /// Port 0 is any free one.
    pub fn bind(port: u16) -> Result<Self> {
        let bound = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).and_then(|listener| {
            listener.set_nonblocking(true)?;
            Ok(Self { port: listener.local_addr()?.port(), listener })
        });
        bound.map_err(|error| {
            Error::new(ErrorKind::Device, format!("cannot listen at 127.0.0.1:{port}: {error}"))
                .help("give another --port above 1023, or leave it out to take any free one")
        })
    }

    pub fn port(&self) -> u16 {
        self.port
    }

    /// Until a signal ends the process.
    pub fn run(self, access: Access, viewer: Viewer) -> Result<()> {
        let shared = Arc::new(Shared { access, viewer, turns: TASKS.map(|_| Semaphore::new(1).into()) });
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            let listener = tokio::net::TcpListener::from_std(self.listener)?;
            let room = Arc::new(Semaphore::new(MOST_CONNECTIONS));
            loop {
                let place = room.clone().acquire_owned().await;
                let Ok((stream, _)) = listener.accept().await else {
                    // Such as too many open files, which passes.
                    tokio::time::sleep(Duration::from_millis(50)).await;
                    continue;
                };
                let _ = stream.set_nodelay(true);
                let shared = shared.clone();
                let service = service_fn(move |request| answer(shared.clone(), request));
                let connection = http1::Builder::new()
                    .timer(TokioTimer::new())
                    .header_read_timeout(MOST_TIME)
                    .max_header_size(MOST_BYTES)
                    .serve_connection(TokioIo::new(stream), service);
                tokio::spawn(async move { drop((connection.await, place)) });
            }
        })
    }
}

async fn answer(shared: Arc<Shared>, request: Request<Incoming>) -> std::result::Result<Response, Infallible> {
    let name = match shared.access.judge(&request) {
        Verdict::Admit(name) => name,
        Verdict::Redirect(path) => return Ok(with(text(StatusCode::SEE_OTHER, ""), header::LOCATION, &path)),
        Verdict::Refuse(why) => return Ok(refusal(StatusCode::FORBIDDEN, why)),
    };
    let task = TASKS.iter().position(|task| task.0 == name);
    Ok(match (request.method(), files::find(name), task) {
        (&Method::GET | &Method::HEAD, Some((kind, text)), _) => response(StatusCode::OK, kind, text.into()),
        (&Method::POST, _, Some(task)) => match body_of(request).await {
            Ok(body) => work(shared, task, body).await,
            Err(status) => refusal(status, &format!("a request may take {MOST_BYTES} bytes and {MOST_TIME:?}")),
        },
        (_, None, None) => refusal(StatusCode::NOT_FOUND, "the viewer has no such file"),
        _ => {
            let allowed = if task.is_some() { "POST" } else { "GET, HEAD" };
            with(refusal(StatusCode::METHOD_NOT_ALLOWED, &format!("this takes {allowed}")), header::ALLOW, allowed)
        }
    })
}

async fn body_of(request: Request<Incoming>) -> std::result::Result<Bytes, StatusCode> {
    if request.body().size_hint().lower() > MOST_BYTES as u64 {
        return Err(StatusCode::PAYLOAD_TOO_LARGE);
    }
    match tokio::time::timeout(MOST_TIME, Limited::new(request.into_body(), MOST_BYTES).collect()).await {
        Ok(Ok(body)) => Ok(body.to_bytes()),
        Ok(Err(error)) if error.is::<LengthLimitError>() => Err(StatusCode::PAYLOAD_TOO_LARGE),
        Ok(Err(_)) => Err(StatusCode::BAD_REQUEST),
        Err(_) => Err(StatusCode::REQUEST_TIMEOUT),
    }
}

async fn work(shared: Arc<Shared>, task: usize, body: Bytes) -> Response {
    let outcome = async {
        let job = (TASKS[task].1)(&body)?;
        let turn = shared.turns[task].clone().acquire_owned().await;
        let waiting = CancelOnDrop(Cancel::default());
        let cancel = waiting.0.clone();
        // The turn ends with the work, which may outlast the request.
        let done = tokio::task::spawn_blocking(move || (job(&shared.viewer, &cancel), turn).0).await;
        done.map_err(|panic| Error::new(ErrorKind::Device, panic.to_string()).help("please report this"))?
    };
    match outcome.await {
        Ok(Reply { kind, bytes }) => response(StatusCode::OK, kind, bytes.into()),
        Err(error) => {
            let is_theirs = error.kind() == ErrorKind::Input;
            let status = if is_theirs { StatusCode::BAD_REQUEST } else { StatusCode::INTERNAL_SERVER_ERROR };
            text(status, &terminal::in_own_words(error))
        }
    }
}

/// The rest of the request is not read.
fn refusal(status: StatusCode, why: &str) -> Response {
    with(text(status, why), header::CONNECTION, "close")
}

fn text(status: StatusCode, words: &str) -> Response {
    response(status, "text/plain; charset=utf-8", format!("{words}\n").into())
}

fn response(status: StatusCode, kind: &'static str, body: Bytes) -> Response {
    let mut response = Response::new(body.into());
    *response.status_mut() = status;
    let headers = HEADERS.into_iter().chain([(header::CONTENT_TYPE, kind)]);
    response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

fn with(mut response: Response, name: HeaderName, value: &str) -> Response {
    response.headers_mut().extend(HeaderValue::from_str(value).map(|value| (name, value)));
    response
}
