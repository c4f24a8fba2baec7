//! The calls by which ns-3's one link-layer host drives any `LinkProtocol`.

/// Gives a type the methods that `LinkHost` calls, passed on to the protocol in its field `$field`.
/// Its bridge declares them too, since cxx expands no macros.
macro_rules! link_calls {
    ($type:ty, $field:tt) => {
        const _: () = {
            use field_routing_core::link_protocol::LinkProtocol;
            use field_routing_core::{Link, Time};

            impl $type {
                pub fn handle_frame(
                    &mut self,
                    now: u64,
                    interface: u32,
                    address: u64,
                    frame: &[u8],
                ) {
                    let from = Link { interface, address };
                    self.$field.handle_frame(Time(now), from, frame);
                }

                pub fn handle_failure(
                    &mut self,
                    now: u64,
                    interface: u32,
                    address: u64,
                    frame: &[u8],
                ) {
                    let to = Link { interface, address };
                    self.$field.handle_failure(Time(now), to, frame);
                }

                pub fn handle_queue_loss(&mut self, now: u64, frame: &[u8]) {
                    self.$field.handle_queue_loss(Time(now), frame);
                }

                pub fn handle_timeout(&mut self, now: u64) {
                    self.$field.handle_timeout(Time(now));
                }

                pub fn next_deadline(&self) -> u64 {
                    self.$field.next_deadline().0
                }

                /// Returns no bytes when nothing waits. A broadcast leaves both arguments alone.
                pub fn poll_transmit(&mut self, interface: &mut u32, address: &mut u64) -> Vec<u8> {
                    let Some(transmit) = self.$field.poll_transmit() else {
                        return Vec::new();
                    };
                    if let Some(to) = transmit.to {
                        (*interface, *address) = (to.interface, to.address);
                    }
                    transmit.frame
                }
            }
        };
    };
}

pub(crate) use link_calls;
