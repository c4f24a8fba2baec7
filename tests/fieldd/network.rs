//! Nodes in network namespaces, on a bridge that passes frames only between those that are linked.
//!
//! The namespaces have no names, so they go with the test and its programs.

use std::fs::{self, File};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use nix::sched::{CloneFlags, setns, unshare};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use tempfile::TempDir;

pub const FIELDD: &str = env!("CARGO_BIN_EXE_fieldd");
/// Far more than anything takes, even on a busy machine.
pub const PATIENCE: Duration = Duration::from_secs(30);

pub fn address(node: usize) -> String {
    format!("10.77.0.{}", node + 1)
}

/// Returns as soon as `is_done`, and fails if that takes too long.
pub fn eventually(what: &str, mut is_done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_done() {
        assert!(start.elapsed() < PATIENCE, "timed out: {what}");
        thread::sleep(Duration::from_millis(50));
    }
}

/// A program that ends with the test.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

pub struct Network {
    daemons: Vec<Option<Running>>,
    /// Those of the nodes, and then that of the bridge.
    namespaces: Vec<File>,
    pub folder: TempDir,
    /// What `start` runs on each node.
    pub programs: Vec<String>,
}

impl Network {
    /// Each node has a `wlan0`, and none hears another yet.
    pub fn new(nodes: usize) -> Self {
        let network = Self {
            daemons: (0..nodes).map(|_| None).collect(),
            namespaces: (0..=nodes).map(|_| new_namespace()).collect(),
            folder: TempDir::new().unwrap(),
            programs: vec![FIELDD.into(); nodes],
        };
        network.in_air(
            "ip link add air up type bridge
             nft 'table bridge radio {
                 set near { type ifname . ifname; }
                 chain pass { type filter hook forward priority 0; policy drop; iifname . oifname @near accept; }
             }'",
        );
        for node in 0..nodes {
            network.run(node, "ip link set lo up");
            network.plug_in(node);
        }
        network
    }

    /// Each node hears those next to it.
    pub fn chain(nodes: usize) -> Self {
        let network = Self::new(nodes);
        (1..nodes).for_each(|node| network.link(node - 1, node));
        network
    }

    /// Node 0 reaches node 3 through 1 or 2.
    pub fn diamond() -> Self {
        let network = Self::new(4);
        network.change_links([(0, 1), (0, 2), (1, 3), (2, 3)].map(|link| (link, true)));
        network
    }

    /// Gives a node its `wlan0`.
    pub fn plug_in(&self, node: usize) {
        let inside = self.path_of(node);
        self.in_air(&format!(
            "ip link add p{node} up master air type veth peer name wlan0 netns {inside}"
        ));
        self.run(node, "ip link set wlan0 up");
    }

    /// Joins two nodes by a cable, which is called `name` at both ends.
    pub fn wire(&self, name: &str, a: usize, b: usize) {
        let far = self.path_of(b);
        self.run(
            a,
            &format!("ip link add {name} up type veth peer name {name} netns {far}"),
        );
        self.run(b, &format!("ip link set {name} up"));
    }

    pub fn link(&self, a: usize, b: usize) {
        self.change_links([((a, b), true)]);
    }

    pub fn cut(&self, a: usize, b: usize) {
        self.change_links([((a, b), false)]);
    }

    /// Makes or cuts links, all at one moment.
    pub fn change_links(&self, changes: impl IntoIterator<Item = ((usize, usize), bool)>) {
        let script = String::from_iter(changes.into_iter().map(|((a, b), is_made)| {
            let verb = if is_made { "add" } else { "delete" };
            format!("{verb} element bridge radio near {{ p{a} . p{b}, p{b} . p{a} }};")
        }));
        if !script.is_empty() {
            let mut nft = self.command(self.daemons.len(), "nft");
            assert!(nft.arg(script).status().unwrap().success());
        }
    }

    /// From now on the air loses so many frames in a hundred, for each receiver apart.
    pub fn lose(&self, percent: u32) {
        self.in_air(&format!(
            "nft 'insert rule bridge radio pass numgen random mod 100 < {percent} drop'"
        ));
    }

    /// Runs a script where the bridge is. Its port to node i is `p<i>`.
    pub fn in_air(&self, script: &str) -> String {
        self.run(self.daemons.len(), script)
    }

    pub fn socket(&self, node: usize) -> PathBuf {
        self.folder.path().join(format!("socket{node}"))
    }

    /// Starts a daemon on `wlan0`, with `--no-key` unless `flags` have a key file.
    pub fn start(&mut self, node: usize, flags: &[&str]) {
        let mut command = self.command(node, &self.programs[node]);
        command.args([
            "--interface",
            "wlan0",
            "--address",
            &format!("{}/16", address(node)),
        ]);
        command.arg("--socket").arg(self.socket(node)).args(flags);
        command.args((!flags.contains(&"--key-file")).then_some("--no-key"));
        self.launch(node, command);
    }

    /// Makes `command` the daemon of `node`.
    pub fn launch(&mut self, node: usize, mut command: Command) {
        let log = File::create(self.log_path(node)).unwrap();
        self.daemons[node] = Some(Running(command.stderr(log).spawn().unwrap()));
    }

    pub fn start_all(&mut self, flags: &[&str]) {
        (0..self.daemons.len()).for_each(|node| self.start(node, flags));
    }

    pub fn process_id(&self, node: usize) -> Pid {
        Pid::from_raw(self.daemons[node].as_ref().unwrap().0.id() as i32)
    }

    pub fn signal(&self, node: usize, signal: Signal) {
        kill(self.process_id(node), signal).unwrap();
    }

    /// Ends a daemon as `kill -9` does.
    pub fn kill(&mut self, node: usize) {
        self.daemons[node] = None;
    }

    /// Asks a daemon to end.
    pub fn stop(&mut self, node: usize) -> ExitStatus {
        self.signal(node, Signal::SIGTERM);
        self.wait_for_exit(node)
    }

    pub fn wait_for_exit(&mut self, node: usize) -> ExitStatus {
        let mut daemon = self.daemons[node].take().unwrap();
        eventually("the daemon ends", || daemon.0.try_wait().unwrap().is_some());
        daemon.0.wait().unwrap()
    }

    pub fn log(&self, node: usize) -> String {
        fs::read_to_string(self.log_path(node)).unwrap_or_default()
    }

    pub fn await_log(&self, node: usize, text: &str) {
        eventually(text, || self.log(node).contains(text));
    }

    /// Prepares a program that runs on `node`, and does not outlive the calling thread.
    pub fn command(&self, node: usize, program: &str) -> Command {
        let namespace = self.namespaces[node].try_clone().unwrap();
        let mut command = Command::new(program);
        command
            .stdin(Stdio::null())
            .env("LC_ALL", "C")
            .env_remove("JOURNAL_STREAM");
        let enter = move || {
            // SAFETY: the call takes no pointer.
            unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL) };
            setns(&namespace, CloneFlags::CLONE_NEWNET).map_err(io::Error::from)
        };
        // SAFETY: `enter` makes two system calls, and allocates nothing.
        unsafe { command.pre_exec(enter) };
        command
    }

    /// Runs a shell script on `node`, and returns whether it succeeded and all that it wrote.
    pub fn attempt(&self, node: usize, script: &str) -> (bool, String) {
        let mut command = self.command(node, "timeout");
        command.args([&PATIENCE.as_secs().to_string(), "sh", "-ec", script]);
        let output = command.output().unwrap();
        let text = [output.stdout, output.stderr].concat();
        (
            output.status.success(),
            String::from_utf8_lossy(&text).into(),
        )
    }

    /// Runs a shell script that must succeed.
    pub fn run(&self, node: usize, script: &str) -> String {
        let (has_succeeded, text) = self.attempt(node, script);
        assert!(has_succeeded, "{script}: {text}");
        text
    }

    /// Runs `work` on `node`. A socket that it opens stays there.
    pub fn inside<T: Send>(&self, node: usize, work: impl FnOnce() -> T + Send) -> T {
        let enter = || {
            setns(&self.namespaces[node], CloneFlags::CLONE_NEWNET).unwrap();
            work()
        };
        thread::scope(|scope| scope.spawn(enter).join().unwrap())
    }

    /// Waits until `node` has an answer from `address`.
    pub fn await_ping(&self, node: usize, address: &str) {
        let ping = format!("ping -c 1 -W 0.3 {address}");
        eventually(&ping, || self.attempt(node, &ping).0);
    }

    fn path_of(&self, node: usize) -> String {
        let descriptor = self.namespaces[node].as_raw_fd();
        format!("/proc/{}/fd/{descriptor}", std::process::id())
    }

    fn log_path(&self, node: usize) -> PathBuf {
        self.folder.path().join(format!("log{node}"))
    }
}

impl Drop for Network {
    fn drop(&mut self) {
        if thread::panicking() {
            (0..self.daemons.len()).for_each(|node| eprintln!("node {node}:\n{}", self.log(node)));
        }
    }
}

fn new_namespace() -> File {
    let make = || {
        unshare(CloneFlags::CLONE_NEWNET).expect("these tests need root");
        File::open("/proc/thread-self/ns/net").unwrap()
    };
    thread::spawn(make).join().unwrap()
}
