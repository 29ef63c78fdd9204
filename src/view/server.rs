//! Answers the page, and nobody else. It reads the system again when one of its files changes.

use std::hash::{BuildHasher, RandomState};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use serde_json::{Value, json};

use super::http::{Request, Response};
use super::model::Model;
use crate::base::{Error, Result, inputs, lock};
use crate::net::Eos;
use crate::search::Options;

macro_rules! page {
    ($($name:literal: $kind:literal),*) => { &[$(($name, $kind, include_str!(concat!("page/", $name)))),*] };
}

/// All that is ever served. No request reaches the disk.
const FILES: &[(&str, &str, &str)] = page!(
    "index.html": "text/html",
    "style.css": "text/css",
    "main.js": "text/javascript",
    "dom.js": "text/javascript",
    "canvas.js": "text/javascript",
    "net.js": "text/javascript",
    "graph.js": "text/javascript",
    "lists.js": "text/javascript",
    "run.js": "text/javascript"
);
const MOST_CONNECTIONS: usize = 64;

/// Reads the system and its rules.
pub(crate) type Load = Box<dyn Fn() -> Result<(Eos, Options)> + Send + Sync>;

pub(crate) struct Server {
    listener: TcpListener,
    site: Arc<Site>,
}

struct Site {
    port: u16,
    /// The first part of every path. Only who has seen the printed address knows it.
    key: String,
    title: String,
    /// It is `None` for an input that can be read only once.
    load: Option<Load>,
    reading: Mutex<Reading>,
}

/// When a file was last written, and its length.
type Stamp = Option<(SystemTime, u64)>;

struct Reading {
    /// The last system that could be read.
    model: Arc<Model>,
    /// What is wrong with the files as they are now.
    error: Option<String>,
    files: Vec<(PathBuf, Stamp)>,
}

fn stamp(path: &PathBuf) -> Stamp {
    std::fs::metadata(path).and_then(|file| Ok((file.modified()?, file.len()))).ok()
}

fn files_read() -> Vec<(PathBuf, Stamp)> {
    inputs::take_paths().into_iter().map(|path| (path.clone(), stamp(&path))).collect()
}

impl Server {
    /// With port 0, the operating system picks a free one.
    pub fn new(title: String, port: u16, load: Load, may_reload: bool) -> Result<Self> {
        let (eos, options) = load()?;
        let files = files_read();
        let reading = Mutex::new(Reading {
            model: Arc::new(Model::new(&eos, options, 0)?),
            error: None,
            files,
        });
        let failed = |error| {
            Error::Unsupported(format!(
                "cannot listen on port {port} of the loopback address: {error}"
            ))
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(failed)?;
        listener.set_nonblocking(true).map_err(failed)?;
        // The standard library keys each such hasher from the operating system's source of randomness.
        let key = String::from_iter(
            [0, 1].map(|half| format!("{:016x}", RandomState::new().hash_one(half))),
        );
        let (port, load) =
            (listener.local_addr().map_err(failed)?.port(), may_reload.then_some(load));
        Ok(Self { listener, site: Arc::new(Site { port, key, title, load, reading }) })
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/{}/", self.site.port, self.site.key)
    }

    pub fn serve(&self, until: &AtomicBool) {
        let open = Arc::new(AtomicUsize::new(0));
        while !until.load(Relaxed) {
            let Some((stream, _)) = (open.load(Relaxed) < MOST_CONNECTIONS)
                .then(|| self.listener.accept().ok())
                .flatten()
            else {
                std::thread::sleep(Duration::from_millis(5));
                continue;
            };
            let (site, open) = (self.site.clone(), open.clone());
            // If no thread can be had, the connection closes, and the page says so.
            let _ = std::thread::Builder::new().stack_size(16 << 20).spawn(move || {
                open.fetch_add(1, Relaxed);
                let bad =
                    |_| Response::refusal("400 Bad Request", "This is no request of the page's.");
                let _ = site.respond(&stream).unwrap_or_else(bad).send(&stream);
                open.fetch_sub(1, Relaxed);
            });
        }
    }
}

impl Site {
    /// Whether a request comes from the page itself, or from someone who has typed its address. Another site
    /// can make the browser send requests too, even under a name of its own that leads here, but it cannot
    /// choose these two headers. The port is not compared, since a tunnel may change it.
    fn is_own(request: &Request) -> bool {
        let host = request.header("host").unwrap_or_default();
        let name = host
            .rsplit_once(':')
            .filter(|(_, port)| port.parse::<u16>().is_ok())
            .map_or(host, |(name, _)| name);
        ["127.0.0.1", "localhost"].contains(&name)
            && request
                .header("origin")
                .is_none_or(|origin| origin.strip_prefix("http://") == Some(host))
    }

    fn respond(&self, stream: &TcpStream) -> std::io::Result<Response> {
        let request = Request::read_head(stream)?;
        let path = request.path.split('?').next().unwrap_or_default();
        let name = path.strip_prefix(&format!("/{}/", self.key)).filter(|_| Self::is_own(&request));
        let Some(name) =
            name.map(|name| if name.is_empty() { "index.html" } else { name }.to_string())
        else {
            return Ok(Response::refusal(
                "403 Forbidden",
                "Open the whole address that `eosym view` has printed.",
            ));
        };
        let is_json = request.header("content-type") == Some("application/json");
        Ok(
            match (
                &*request.method,
                FILES.iter().find(|(file, ..)| *file == name),
                name.strip_prefix("ask/"),
            ) {
                ("GET", Some(&(_, kind, body)), _) => {
                    Response { status: "200 OK", kind, body: body.into() }
                }
                ("POST", _, Some(question)) if is_json => {
                    let answer = self
                        .answer(question, &serde_json::from_slice(&request.read_body(stream)?)?);
                    let body = answer
                        .unwrap_or_else(|error| json!({"failure": error.to_string()}))
                        .to_string();
                    Response { status: "200 OK", kind: "application/json", body }
                }
                _ => Response::refusal("404 Not Found", "There is only the page."),
            },
        )
    }

    fn answer(&self, question: &str, about: &Value) -> Result<Value> {
        let mut reading = lock(&self.reading);
        if question == "version" {
            self.refresh(&mut reading);
            return Ok(
                json!({"version": reading.model.version, "title": self.title, "error": reading.error}),
            );
        }
        let model = reading.model.clone();
        drop(reading);
        if about["version"] != model.version {
            Ok(json!({"stale": true}))
        } else {
            model.answer(question, about)
        }
    }

    /// After an error it always tries again, since the cause may be a file that does not exist yet.
    fn refresh(&self, reading: &mut Reading) {
        let has_changed =
            reading.error.is_some() || reading.files.iter().any(|(path, old)| stamp(path) != *old);
        let Some(load) = self.load.as_ref().filter(|_| has_changed) else { return };
        let loaded = load();
        reading.files = files_read();
        match loaded.and_then(|(eos, options)| Model::new(&eos, options, reading.model.version + 1))
        {
            Ok(model) => {
                std::mem::replace(&mut reading.model, Arc::new(model)).abandon();
                reading.error = None;
            }
            Err(Error::Input(error)) => reading.error = Some(error.to_string()),
            Err(error) => reading.error = Some(format!("error: {error}")),
        }
    }
}
