"""Shows that compare.py fails on each kind of break, and passes harmless changes."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

RUSTDOC = Path(__file__).with_name("rustdoc")
COMPARE = Path(__file__).with_name("compare.py")
POINT = "pub struct S { pub a: u8 }"
OPAQUE = "pub struct S(u8);"
CHOICE = "pub enum E { A, B }"
TRAIT = "pub trait T { fn f(&self); }"

# The released code, today's, and words that the fault must have.
BREAKS = {
    "removed": ("pub fn f() {}", "", "f: removed"),
    "moved": (POINT, f"pub mod m {{ {POINT} }}", "S: removed"),
    "hidden": (POINT, f"#[doc(hidden)] {POINT}", "S: removed"),
    "lost_reexport": (f"mod m {{ {POINT} }} pub use m::*;", f"pub mod m {{ {POINT} }}", "S: removed"),
    "split": (
        f"{POINT} pub mod m {{ pub use super::S; }}",
        f"{POINT} pub mod m {{ pub struct S {{ pub a: u16 }} }}",
        "no longer",
    ),
    "added_field": (POINT, "pub struct S { pub a: u8, pub b: u8 }", "needs the field b"),
    "private_field": (POINT, "pub struct S { pub a: u8, b: u8 }", "spelt out"),
    "hidden_field": (POINT, "pub struct S { pub a: u8, #[doc(hidden)] pub b: u8 }", "spelt out"),
    "tuple_field": ("pub struct S(pub u8);", "pub struct S(pub u8, u8);", "spelt out"),
    "field_from_macro": ("table!(a);", "table!(a b);", "needs the field b"),
    "made_non_exhaustive": (POINT, f"#[non_exhaustive] {POINT}", "spelt out"),
    "field_type": (POINT, "pub struct S { pub a: u16 }", "has the type u16"),
    "added_variant": (CHOICE, "pub enum E { A, B, C }", "needs the variant C"),
    "hidden_variant": (CHOICE, "pub enum E { A, B, #[doc(hidden)] C }", "needs the variant C"),
    "renumbered": (CHOICE, "pub enum E { B, A }", "as a number"),
    "variant_field": ("pub enum E { A { a: u8 } }", "pub enum E { A { a: u8, b: u8 } }", "needs the field b"),
    "argument": ("pub fn f(a: u8) {}", "pub fn f(a: u8, b: u8) {}", "fn(u8, u8)"),
    "result": ("pub fn f() -> Vec<u8> { todo!() }", "pub fn f() -> Vec<i8> { todo!() }", "Vec<i8>"),
    "receiver": (f"{OPAQUE} impl S {{ pub fn f(&self) {{}} }}", f"{OPAQUE} impl S {{ pub fn f(&mut self) {{}} }}", "&mut"),
    "array": ("const N: usize = 1; pub fn f(a: [u8; N]) {}", "const N: usize = 2; pub fn f(a: [u8; N]) {}", "[u8; 2]"),
    "alias": ("pub type A = u8;", "pub type A = u16;", "stands for u16"),
    "constant": ("pub const C: u8 = 1;", "pub const C: u16 = 1;", "has the type u16"),
    "not_const": ("pub const fn f() {}", "pub fn f() {}", "in a constant"),
    "bound": ("pub fn f<A>(a: A) {}", "pub fn f<A>(a: A) where A: Send {}", "Send"),
    "sized": ("pub fn f<A: ?Sized>(a: &A) {}", "pub fn f<A>(a: &A) {}", "Sized"),
    "impl_bound": (
        "pub struct S<A>(A); impl<A> S<A> { pub fn f() {} }",
        "pub struct S<A>(A); impl<A: Copy> S<A> { pub fn f() {} }",
        "Copy",
    ),
    "required_method": (TRAIT, "pub trait T { fn f(&self); fn g(&self); }", "needs the item g"),
    "hidden_method": (TRAIT, "pub trait T { fn f(&self); #[doc(hidden)] fn g(&self); }", "needs the item g"),
    "required_type": (TRAIT, "pub trait T { type A; fn f(&self); }", "needs the item A"),
    "lost_default": ("pub trait T { fn f(&self) {} }", TRAIT, "needs the item f"),
    "supertrait": (TRAIT, "pub trait T: Send { fn f(&self); }", "supertraits"),
    "not_dyn": (TRAIT, "pub trait T { fn f(&self); fn g() {} }", "with dyn"),
    "looser_in_trait": ("pub trait T { fn f<A: Copy>(a: A); }", "pub trait T { fn f<A>(a: A); }", "Copy"),
    "lost_derive": (f"#[derive(Clone)] {POINT}", POINT, "Clone"),
    "lost_foreign_impl": (f"{TRAIT} impl T for u8 {{ fn f(&self) {{}} }}", TRAIT, "u8: no longer"),
    "lost_auto_trait": (OPAQUE, "pub struct S(std::rc::Rc<u8>);", "Send"),
    "without_a_path": (
        "mod m { pub struct without_a_path(pub u8); } pub fn f(s: m::without_a_path) {}",
        "mod m { pub struct without_a_path(pub i8); } pub fn f(s: m::without_a_path) {}",
        "has the type i8",
    ),
    "in_another_crate": ("pub use other::in_another_crate::S;", "pub use other::in_another_crate::S;", "needs the field b"),
    "lost_macro": ("#[macro_export] macro_rules! lost_macro { () => {} }", "", "is the macro"),
    "made_unsafe": ("pub fn f() {}", "pub unsafe fn f() {}", "unsafe"),
    "made_static_mut": ("pub static S: u8 = 1;", "pub static mut S: u8 = 1;", "no longer"),
    "lost_blanket_impl": ("pub trait T {} impl<A: Copy> T for A {}", "pub trait T {}", "no longer"),
    "variant_form": (CHOICE, "pub enum E { A, B() }", "bare name"),
    "hidden_impl": (
        f"{OPAQUE} impl S {{ pub fn f() {{}} }}",
        f"{OPAQUE} #[doc(hidden)] impl S {{ pub fn f() {{}} }}",
        "f: removed",
    ),
    "longer_borrow": ("pub fn f(a: &str) {}", "pub fn f(a: &'static str) {}", "'static"),
    "behind_a_hidden_module": (
        f"{POINT} pub fn f() -> S {{ todo!() }}",
        f"{POINT} #[doc(hidden)] pub mod m {{ {POINT} }} pub fn f() -> m::S {{ todo!() }}",
        "f: no longer",
    ),
    "foreign_reexport": ("pub use std::rc::Rc as P;", "pub use std::sync::Arc as P;", "Arc"),
    "alias_argument": (
        "type R<A> = Result<A, u8>; pub fn f() -> R<()> { todo!() }",
        "type R<A> = Result<A, i8>; pub fn f() -> R<()> { todo!() }",
        "i8",
    ),
    "new_struct": ("", POINT, "is new"),
    "new_enum": ("", CHOICE, "is new"),
}

HARMLESS = {
    "into_a_layer": (
        f"#[derive(Clone)] {POINT} impl S {{ pub fn f(self) -> Self {{ self }} }} pub fn g(s: S) {{}}",
        f"""mod layer {{ #[derive(Clone)] {POINT} }} pub use layer::S; pub fn g(s: layer::S) {{}}
        mod methods {{ impl super::S {{ pub fn f(self) -> super::S {{ self }} }} }}""",
    ),
    "into_a_hidden_layer": (CHOICE, f"#[doc(hidden)] pub mod layer {{ {CHOICE} }} pub use layer::*;"),
    "renamed_inside": (POINT, "mod m { pub struct Old { pub a: u8 } } pub use m::Old as S;"),
    "shorter_path": (f"pub mod m {{ {POINT} }}", f"pub mod m {{ {POINT} }} pub use m::S;"),
    "into_another_crate": (f"{POINT} pub fn f(s: S) {{}}", "pub use other::Moved as S; pub fn f(s: S) {}"),
    "renamed_parameters": ("pub fn f<'a, A: Copy>(a: &'a A) {}", "pub fn f<'b, B>(b: &'b B) where B: Copy {}"),
    "through_an_alias": ("pub fn f(a: u8) {}", "pub type A = u8; pub const fn f(a: A) {}"),
    "looser_bound": ("pub fn f<A: Copy + Send>(a: A) {}", "pub fn f<A: Copy>(a: A) {}"),
    "private_fields": ("pub struct S { pub a: u8, b: u8 }", "pub struct S { pub a: u8, c: i8, pub d: u8 }"),
    "open_struct": (f"#[non_exhaustive] {POINT}", "#[non_exhaustive] pub struct S { pub a: u8, pub b: u8 }"),
    "open_enum": (f"#[non_exhaustive] {CHOICE}", "#[non_exhaustive] pub enum E { A, B, C }"),
    "provided_methods": (TRAIT, "pub trait T { fn f(&self) {} fn g(&self) {} }"),
    "was_hidden": (f"#[doc(hidden)] #[derive(Clone)] {POINT}", ""),
    "new_items": ("", f"{OPAQUE} #[non_exhaustive] {CHOICE} {TRAIT} #[doc(hidden)] pub mod m {{ {POINT} }}"),
}

MACRO = "macro_rules! table { ($($name:ident)*) => { pub struct S { $(pub $name: u8),* } } }"
OTHER_CRATE = (
    f"pub mod in_another_crate {{ {POINT} }}",
    f"""pub mod in_another_crate {{ pub struct S {{ pub a: u8, pub b: u8 }} }}
    mod inner {{ {POINT} }} pub use inner::S as Moved;""",
)


def document(folder: Path, side: int) -> Path:
    """Makes one side's two crates, with a module for each case."""
    folder.mkdir()
    modules = [f"pub mod {name} {{ {case[side]} }}" for name, case in (BREAKS | HARMLESS).items()]
    (folder / "other.rs").write_text(OTHER_CRATE[side])
    (folder / "cases.rs").write_text("\n".join([MACRO, *modules]))
    common = ["--edition=2024", "--crate-type=lib", "-Awarnings", "--out-dir=."]
    subprocess.run(["rustc", *common, "--emit=metadata", "other.rs"], cwd=folder, check=True)
    subprocess.run([RUSTDOC, *common, "other.rs"], cwd=folder, check=True)
    subprocess.run([RUSTDOC, *common, "--extern=other=libother.rmeta", "cases.rs"], cwd=folder, check=True)
    return folder


def compare(released: Path, today: Path) -> tuple[int, list[str]]:
    ran = subprocess.run([sys.executable, "-B", COMPARE, released, today], stdout=subprocess.PIPE, text=True, check=False)
    return ran.returncode, ran.stdout.replace("\n    ", " ").splitlines()[:-1]


def is_about(case: str, fault: str) -> bool:
    return re.search(rf"::{case}\b", fault) is not None


def main() -> int:
    with tempfile.TemporaryDirectory() as scratch:
        released, today = document(Path(scratch, "released"), 0), document(Path(scratch, "today"), 1)
        status, faults = compare(released, today)
        wrong = [] if compare(today, today) == (0, []) else ["an unchanged library fails"]
    wrong += [] if status == 1 else [f"the breaks end with status {status}"]
    for name, (_, _, words) in BREAKS.items():
        if not any(is_about(name, fault) and words in fault for fault in faults):
            wrong.append(f"not found: {name}")
    wrong += [f"false alarm: {fault}" for fault in faults if not any(is_about(name, fault) for name in BREAKS)]
    print("\n".join(wrong) or f"The check finds {len(BREAKS)} breaks, and passes {len(HARMLESS)} harmless changes")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
