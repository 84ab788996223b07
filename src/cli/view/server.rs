//! The HTTP server on the loopback address. It limits the size, time and number of requests, and cancels the work of a
//! request whose connection has closed.

use super::access::{Access, Verdict};
use super::protocol::Reply;
use super::routes::ROUTES;
use super::watch::WatchedScene;
use super::{files, wording};
use hertzian::{Cancel, Error, ErrorKind, Result, Solver};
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

/// These two limits apply to a request's headers, and again to its body.
const MOST_BYTES: usize = 16 << 10;
const MOST_TIME: Duration = Duration::from_secs(5);
/// Further connections wait to be accepted.
const MOST_CONNECTIONS: usize = 128;

/// The content security policy: the page can load and reach nothing but this server, and cannot turn text into markup.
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

struct ServerState {
    access: Access,
    scene: WatchedScene,
    solver: Solver,
    /// One permit for each route. A route serves one request at a time, which bounds the memory, and never queues
    /// behind another route.
    permits: [Arc<Semaphore>; ROUTES.len()],
}

/// Cancels a request's work when its handler is dropped. hyper drops the handler when the connection closes, and the
/// page closes the connection of a view that the user has left.
struct CancelOnDrop(Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Server {
    /// Listens at `port`, or at any free port if that is 0.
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

    /// Serves requests until a signal ends the process.
    pub fn run(self, access: Access, scene: WatchedScene, solver: Solver) -> Result<()> {
        let state = Arc::new(ServerState { access, scene, solver, permits: ROUTES.map(|_| Semaphore::new(1).into()) });
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            let listener = tokio::net::TcpListener::from_std(self.listener)?;
            let connection_slots = Arc::new(Semaphore::new(MOST_CONNECTIONS));
            loop {
                let slot = connection_slots.clone().acquire_owned().await;
                let Ok((stream, _)) = listener.accept().await else {
                    // A failure to accept, such as too many open files, is temporary.
                    tokio::time::sleep(Duration::from_millis(50)).await;
                    continue;
                };
                let _ = stream.set_nodelay(true);
                let state = state.clone();
                let service = service_fn(move |request| answer(state.clone(), request));
                let connection = http1::Builder::new()
                    .timer(TokioTimer::new())
                    .header_read_timeout(MOST_TIME)
                    .max_header_size(MOST_BYTES)
                    .serve_connection(TokioIo::new(stream), service);
                tokio::spawn(async move { drop((connection.await, slot)) });
            }
        })
    }
}

async fn answer(state: Arc<ServerState>, request: Request<Incoming>) -> std::result::Result<Response, Infallible> {
    let name = match state.access.check(&request) {
        Verdict::Admit(name) => name,
        Verdict::Redirect(path) => return Ok(with_header(text(StatusCode::SEE_OTHER, ""), header::LOCATION, &path)),
        Verdict::Refuse(why) => return Ok(refusal(StatusCode::FORBIDDEN, why)),
    };
    let route = ROUTES.iter().position(|route| route.name == name);
    Ok(match (request.method(), files::find(name), route) {
        (&Method::GET | &Method::HEAD, Some((media_type, text)), _) => {
            response(StatusCode::OK, media_type, text.into())
        }
        (&Method::POST, _, Some(route)) => match body_of(request).await {
            Ok(body) => run_job(state, route, body).await,
            Err(status) => refusal(status, &format!("a request may take {MOST_BYTES} bytes and {MOST_TIME:?}")),
        },
        (_, None, None) => refusal(StatusCode::NOT_FOUND, "the viewer has no such file"),
        _ => {
            let allowed = if route.is_some() { "POST" } else { "GET, HEAD" };
            with_header(
                refusal(StatusCode::METHOD_NOT_ALLOWED, &format!("this takes {allowed}")),
                header::ALLOW,
                allowed,
            )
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

async fn run_job(state: Arc<ServerState>, route: usize, body: Bytes) -> Response {
    let outcome = async {
        let job = (ROUTES[route].parse)(&body)?;
        let permit = state.permits[route].clone().acquire_owned().await;
        let guard = CancelOnDrop(Cancel::default());
        let solver = state.solver.with_cancel(&guard.0);
        // The permit is held until the work ends, which may be after the request is dropped.
        let done = tokio::task::spawn_blocking(move || (job(&state.scene, &solver), permit).0).await;
        done.map_err(|panic| Error::new(ErrorKind::Device, panic.to_string()).help("please report this"))?
    };
    match outcome.await {
        Ok(Reply { media_type, bytes }) => response(StatusCode::OK, media_type, bytes.into()),
        Err(error) => {
            let is_bad_input = error.kind() == ErrorKind::Input;
            let status = if is_bad_input { StatusCode::BAD_REQUEST } else { StatusCode::INTERNAL_SERVER_ERROR };
            text(status, &error.worded(wording::feature_name))
        }
    }
}

/// A response that closes the connection, so that the rest of the request is not read.
fn refusal(status: StatusCode, why: &str) -> Response {
    with_header(text(status, why), header::CONNECTION, "close")
}

fn text(status: StatusCode, words: &str) -> Response {
    response(status, "text/plain; charset=utf-8", format!("{words}\n").into())
}

fn response(status: StatusCode, media_type: &'static str, body: Bytes) -> Response {
    let mut response = Response::new(body.into());
    *response.status_mut() = status;
    let headers = HEADERS.into_iter().chain([(header::CONTENT_TYPE, media_type)]);
    response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

fn with_header(mut response: Response, name: HeaderName, value: &str) -> Response {
    response.headers_mut().extend(HeaderValue::from_str(value).map(|value| (name, value)));
    response
}
