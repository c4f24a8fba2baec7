//! What the tests of the control socket share.

use std::net::IpAddr;

use field_routing_control::{Client, Event, Status};

use crate::network::{FIELDD, Network, PATIENCE, address, eventually};

pub fn ip(node: usize) -> IpAddr {
    address(node).parse().unwrap()
}

pub fn next_event(client: &mut Client) -> Event {
    client.receive_within(PATIENCE).unwrap().expect("an event")
}

impl Network {
    /// Waits for the daemon to listen.
    pub fn client(&self, node: usize) -> Client {
        let mut client = None;
        eventually("the daemon listens", || {
            client = Client::connect(self.socket(node)).ok();
            client.is_some()
        });
        client.unwrap()
    }

    pub fn status(&self, node: usize) -> Status {
        self.client(node).status().unwrap()
    }

    pub fn dropped(&self, node: usize, reason: &str) -> u64 {
        self.status(node).drops.get(reason).copied().unwrap_or(0)
    }

    /// Waits until a field of this `kind` has these members at `node`, and leads somewhere.
    pub fn await_field(&self, node: usize, kind: &str, members: &[usize]) {
        let members = Vec::from_iter(members.iter().copied().map(ip));
        eventually("the field spreads", || {
            let mut fields = self.status(node).fields.into_iter();
            fields.any(|field| {
                let known = Vec::from_iter(field.members.iter().map(|member| member.address));
                field.kind == kind && known == members && field.next_hop.is_some()
            })
        });
    }

    /// Puts before `script` what lets it call `fieldd`, for the daemon of `node`.
    pub fn with_fieldd(&self, node: usize, script: &str) -> String {
        drop(self.client(node));
        let (folder, socket) = (self.folder.path().display(), self.socket(node));
        let programs = FIELDD.rsplit_once('/').unwrap().0;
        let socket = socket.display();
        format!("cd '{folder}'; export PATH='{programs}':$PATH FIELDD_SOCKET='{socket}'; {script}")
    }

    pub fn shell(&self, node: usize, script: &str) -> String {
        self.run(node, &self.with_fieldd(node, script))
    }

    /// Runs a script that must fail with one line, which has `cause` in it.
    pub fn refuses(&self, node: usize, script: &str, cause: &str) {
        let (has_succeeded, text) = self.attempt(node, &self.with_fieldd(node, script));
        let is_one_line = text.lines().count() == 1 && text.starts_with("fieldd: ");
        assert!(
            !has_succeeded && is_one_line && text.contains(cause),
            "{script}: {text}"
        );
    }
}
