//! An HTTP server on the loopback interface, which answers as a test tells it to.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

pub struct Server {
    pub url: String,
    requests: Arc<Mutex<Vec<String>>>,
}

/// A whole answer. Cutting it short makes a broken connection.
pub fn answer(status: &str, body: &[u8]) -> Vec<u8> {
    let head = format!("HTTP/1.1 {status}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n", body.len());
    [head.as_bytes(), body].concat()
}

impl Server {
    /// `respond` gets the path. An empty answer keeps the client waiting. The server also acts as a
    /// proxy, by answering itself whatever a tunnel carries.
    pub fn start(respond: impl Fn(&str) -> Vec<u8> + Send + 'static) -> Server {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server =
            Server { url: format!("http://{}", listener.local_addr().unwrap()), requests: Arc::default() };
        let requests = Arc::clone(&server.requests);
        std::thread::spawn(move || {
            let mut waiting = Vec::new();
            for mut stream in listener.incoming().flatten() {
                let mut request = read_request(&stream);
                if request.starts_with("CONNECT ") {
                    requests.lock().unwrap().push(request);
                    stream.write_all(b"HTTP/1.1 200 OK\r\n\r\n").unwrap();
                    request = read_request(&stream);
                }
                let bytes = respond(request.trim_start_matches("GET "));
                requests.lock().unwrap().push(request);
                // The client may rightly stop reading.
                let _ = stream.write_all(&bytes);
                waiting.extend(bytes.is_empty().then_some(stream));
            }
        });
        server
    }

    /// Each as its method and target, and then any credentials.
    pub fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().clone()
    }
}

fn read_request(stream: &TcpStream) -> String {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    let request = head.first().and_then(|line| line.rsplit_once(' ')).map_or("", |(request, _)| request);
    let credentials = head.iter().filter_map(|line| line.split_once("uthorization: Basic"));
    credentials.fold(request.to_owned(), |request, (_, value)| request + value)
}
