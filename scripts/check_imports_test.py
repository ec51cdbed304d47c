"""The import check, on made-up trees. Usage: python3 scripts/check_imports_test.py"""

import tempfile
import unittest
from pathlib import Path

from check_imports import faults

# `high` imports `low`, and both of their mod.rs are facades.
SOUND = {
    "lib.rs": "mod high; mod low;",
    "low/mod.rs": "pub mod a; mod b; pub use b::B;",
    "low/a.rs": "pub struct A;",
    "low/b.rs": "use super::a::A;",
    "high/mod.rs": "mod c; mod d;",
    "high/c.rs": "use crate::low::B;",
    "high/d.rs": "",
}


def check(changes, order=None):
    with tempfile.TemporaryDirectory() as root:
        for name, source in {**SOUND, **changes}.items():
            file = Path(root, "src", name)
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(source, encoding="utf-8")
        return faults(Path(root), {"src": order} if order else {})


class Imports(unittest.TestCase):
    def assert_circle(self, found, folder, *imports):
        self.assertEqual(len(found), 1, found)
        heading, *steps = (line.strip() for line in found[0].splitlines())
        self.assertEqual(heading, f"A circle in {folder}:")
        self.assertCountEqual(steps, imports)

    def test_a_sound_tree_passes(self):
        self.assertEqual(check({}, ["low", "high"]), [])

    def test_a_circle_of_files_is_found_however_it_is_written(self):
        for source in [
            "use super::b::B;",
            "pub(crate) use crate::low::b::*;",
            "use super::b;",
            "use crate::{low::{a::A, b::{self as other}}, low::a,};",
            "fn f() { let _ = ('\"', crate::low::b::B::new(), '\"'); }",
            "fn f<'a>(_: &'a super::b::B<'a>) {}",
            "fn f() { view! { <p>{super::b::text()}</p> } }",
            "mod inner { use super::super::b::B; }",
            "#[cfg(test)] mod tests { fn f() {} } use super::b::B;",
            "#[cfg(not(test))] use super::b::B;",
        ]:
            with self.subTest(source):
                self.assert_circle(
                    check({"low/a.rs": f"// One line.\n{source}"}),
                    "src/low",
                    "src/low/a.rs:2 imports src/low/b.rs",
                    "src/low/b.rs:1 imports src/low/a.rs",
                )

    def test_a_re_export_is_not_followed(self):
        self.assert_circle(
            check({"low/b.rs": "use super::A;"}),
            "src/low",
            "src/low/mod.rs:1 imports src/low/b.rs",
            "src/low/b.rs:1 imports src/low/mod.rs",
        )

    def test_a_parent_imports_the_child_that_it_calls(self):
        self.assert_circle(
            check({"high/mod.rs": "mod c; mod d; fn f() { d::g() }", "high/d.rs": "use super::f;"}),
            "src/high",
            "src/high/mod.rs:1 imports src/high/d.rs",
            "src/high/d.rs:1 imports src/high/mod.rs",
        )

    def test_a_circle_of_folders_is_found_where_no_files_make_one(self):
        self.assert_circle(
            check({"low/a.rs": "use crate::high::d::D;"}),
            "src",
            "src/low/a.rs:1 imports src/high/d.rs",
            "src/high/c.rs:1 imports src/low/mod.rs",
        )

    def test_a_program_is_checked_too(self):
        program = {"bin/p/main.rs": "mod x; use x::X;", "bin/p/x.rs": "use crate::Y;"}
        self.assert_circle(
            check(program),
            "src/bin/p",
            "src/bin/p/main.rs:1 imports src/bin/p/x.rs",
            "src/bin/p/x.rs:1 imports src/bin/p/main.rs",
        )

    def test_an_import_from_a_higher_layer_is_found(self):
        self.assertEqual(check({}, ["high", "low"]), ["src/high/c.rs:1 imports src/low/mod.rs, but high is below low"])

    def test_every_folder_needs_a_layer(self):
        self.assertEqual(check({}, ["low"]), ["src/high has no place in LAYERS"])

    def test_what_is_not_an_import_is_passed_over(self):
        for source in [
            "/// See [`super::b::B`].\n/* use super::b::B; */",
            'const S: [&str; 2] = ["\\" super::b::B", r#"" use super::b::B;"#];',
            "pub(super) struct A; pub(in crate::low) struct C;",
            "use other::b::B; fn f() -> impl Sized + use<> { b::g() }",
            "#[cfg(test)] mod tests { use super::super::b::B; }",
            "#[cfg(all(test, unix))] #[inline] fn f(_: [u8; 1]) { super::b::g() }",
            "#[cfg(test)] mod in_a_file_that_is_never_read;",
        ]:
            with self.subTest(source):
                self.assertEqual(check({"low/a.rs": source}), [])


if __name__ == "__main__":
    unittest.main()
