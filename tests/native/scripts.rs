//! Algorithms as scripts: equal to the built-in methods, plain about faults, and within limits.

use std::sync::Arc;

use sinoptic::app::script::{self, Script};
use sinoptic::experiment::{Experiment, Problem, Run, RunSpec};
use sinoptic::solver::script::NAMES;

use crate::support::desk::{Desk, PROBLEM};
use crate::support::parse;
use crate::support::racing::{Outcome, apart, builtin, case, race_until, spec};

const SMALL_CT: &str = "image.size = [24, 24]; operator.views = 30; operator.bins = 34";
const PGD: &str = "x = prox(x - grad(x) / L, 1 / L);";

/// As the design prints it.
const SAGA: &str = r#"
[[run]]
name = "my-saga"
algorithm = "script"
subsets = 10
setup = """
let tau = 1 / (3 * n * L_max);
let table = [];
for i in 0..n { table.push(grad(i, x)); }
let total = grad(x);
"""
update = """
let i = sample();
let g = grad(i, x);
x = prox(x - tau * (n * (g - table[i]) + total), tau);
total += g - table[i];
table[i] = g;
"""
"#;

fn scripted(keys: &str, setup: &str, update: &str) -> RunSpec {
    spec(&format!("script; {keys}")).with("setup", setup).unwrap().with("update", update).unwrap()
}

fn finish(problem: &Arc<Problem>, spec: &RunSpec) -> Outcome {
    let outcome = race_until(problem, spec, |_| false);
    assert_eq!(outcome.run.failure(), None);
    outcome
}

fn fault(problem: &Arc<Problem>, setup: &str, update: &str) -> String {
    let failure = |mut run: Run| {
        run.finish();
        run.failure().cloned().unwrap_or_else(|| panic!("{setup} | {update} has no fault"))
    };
    Run::new(problem, &scripted("subsets = 7; passes = 3", setup, update))
        .map_or_else(|error| error, failure)
        .to_string()
}

#[test]
fn the_saga_of_the_design_is_saga_and_counts_its_work() {
    let problem = case("parallel-tv").problem();
    let ours = finish(
        &problem,
        &parse(&format!("{PROBLEM}{SAGA}")).runs[0].with("iterations", 13).unwrap(),
    );
    let theirs = finish(&problem, &spec("saga; subsets = 10; iterations = 13"));
    assert!(apart(&ours.x(), &theirs.x()) < 1e-5);
    // It reads the data twice to fill its table, where SAGA does once.
    assert!((ours.last().passes - theirs.last().passes - 1.0).abs() < 1e-9);
    assert_eq!((ours.last().iteration, ours.last().prox_calls), (13, 13));
}

#[test]
fn every_copy_is_its_method_on_images_counts_volumes_and_complex_data() {
    let problems = [
        builtin("shepp-logan", SMALL_CT),
        builtin(
            "shepp-logan",
            &format!("{SMALL_CT}; objective.regulariser = 'tgv'; image.pixel = 30.0"),
        ),
        builtin("pet", "image.size = [24, 24]; operator.views = 30"),
        builtin("mri", "image.size = [16, 16]"),
        builtin("cone", "image.size = [8, 12, 12]; operator.views = 14"),
    ];
    for (index, problem) in problems.iter().enumerate() {
        for name in ["pgd", "fista", "sgd", "saga", "svrg", "pdhg", "spdhg"] {
            let subsets = if ["pgd", "fista", "pdhg"].contains(&name) {
                ""
            } else {
                "subsets = 4; sampling = 'shuffle'"
            };
            let original = spec(&format!("{name}; iterations = 13; {subsets}"));
            let (copy, left_out) = script::copy(&original).unwrap();
            let (ours, theirs) = (finish(problem, &copy), finish(problem, &original));
            assert!(
                apart(&ours.x(), &theirs.x()) < 1e-4 && left_out.is_empty(),
                "{name} on problem {index}"
            );
            assert!(
                (ours.last().passes - theirs.last().passes).abs() < 1e-9,
                "{name} on problem {index}"
            );
            assert_eq!(
                ours.last().prox_calls,
                theirs.last().prox_calls,
                "{name} on problem {index}"
            );
        }
    }
    let (_, left_out) =
        script::copy(&spec("saga; step_scale = 2; sampling = 'importance'; subsets = 3")).unwrap();
    assert_eq!(left_out, ["sampling", "step_scale"]);
}

#[test]
fn arithmetic_is_that_of_maths() {
    // Denoising of (3, −4) with no regulariser, so that grad(0) is (−3, 4).
    let experiment = parse(
        "image.size = [1, 2]\noperator.kind = 'identity'\ndata.values = [3, -4]\nobjective.regulariser = 'none'",
    );
    let problem = sinoptic::experiment::Workbench::default().prepare(&experiment, &()).unwrap();
    let cases = [
        ("x = 1 / 4;", [0.25, 0.25]),
        ("let h = 7; h /= 2; x = h;", [3.5, 3.5]),
        ("x = [5, 6, 7][4 / 2] + -7 % 3 + 2 ** -1;", [9.5, 9.5]),
        ("x = 12 / v - v / 2;", [2.5, -1.0]),
        ("x = max(v, 0) + min(1, v) * norm(v);", [8.0, -20.0]),
        ("x = sqrt(v ** 2) + abs(v) - dot(v, v) + sum(v);", [-20.0, -18.0]),
        ("x = floor(ln(exp(v / 2))) + max(v) * min(v);", [-11.0, -14.0]),
        ("let w = v; w *= 2; x = w - v;", [3.0, -4.0]),
        ("let t = [v, 1]; t.push(v); t[1] += v; x = sum(t) * len(t);", [30.0, -33.0]),
        ("x = if misfit(0) == 12.5 && !(K_norm > L) { twice(v) } else { 0 };", [6.0, -8.0]),
        ("x = adjoint(prox_conjugate(data(), 3) + background()) + probability(0);", [-0.5, 3.0]),
        ("let x = v; let x = x + 1;", [4.0, -3.0]),
    ];
    for (update, expected) in cases {
        let run = scripted(
            "iterations = 1; subsets = 1",
            "let v = -grad(0); fn twice(a) { 2 * a }",
            update,
        );
        assert!(apart(&finish(&problem, &run).x(), &expected) < 1e-6, "{update}");
    }
    let counting = scripted(
        "iterations = 4",
        "let total = 0;",
        "let total = total + k; x = total + 0 * grad(x);",
    );
    assert_eq!(finish(&problem, &counting).x(), [6.0, 6.0]);
}

#[test]
fn every_listed_name_exists() {
    let problem = builtin("shepp-logan", SMALL_CT);
    let setup =
        "let i = 0; let a = 2; let b = x; let y = 1; let tau = 1; let sigma = 1; let list = [];";
    for name in NAMES {
        finish(
            &problem,
            &scripted("iterations = 1", setup, &(name.usage.replace("), ", "); ") + ";")),
        );
    }
}

#[test]
fn chance_follows_the_seed() {
    let noisy = |seed| {
        let problem = builtin("shepp-logan", &format!("{SMALL_CT}; seed = {seed}"));
        finish(&problem, &scripted("iterations = 1", "", "x = random() + sample();")).x()[0]
    };
    assert!(noisy(1) == noisy(1) && noisy(1) != noisy(2));
}

#[test]
fn a_fault_is_told_on_its_line_in_plain_words() {
    let problem = builtin("shepp-logan", SMALL_CT);
    let cases = [
        (
            "let tau = 1;",
            "\nif k > 99 { x = tua; }",
            "`update`, line 2: unknown name `tua`. Did you mean `tau`?",
        ),
        (
            "\n\nlet g = grd(x);\n",
            PGD,
            "`setup`, line 3: unknown function `grd`. Did you mean `grad`?",
        ),
        (
            "",
            "x = x + forward(x);",
            "`update`, line 1: `+` was given an image and data (a sinogram)",
        ),
        ("", "let a = 1;\nx = x / x;", "`update`, line 2: `/` gives NaN"),
        ("", "x = sqrt(x - 1);", "nothing under the root is negative"),
        ("", "let a = 1\n\n// so\nlet b = 2;", "`update`, line 1: a `;` is missing"),
        ("let tau = 1;", "x -= tau(grad(x));", "For a product, write `tau * (…)`"),
        ("", "x = x ^ 2;", "Write a power as `a ** 2`"),
        ("", "x = forward(x);\nlet a = 1;", "`update`, line 1: `x` needs an image"),
        ("", "x = grad(7, x);", "there is no subset 7"),
        ("", "x = prox(x);", "Write `prox(x, tau)`"),
        ("", "x = prox(x, -1);", "a step of -1"),
        ("", "x = adjoint(0, data(6));", "data of 4 × 34, where 5 × 34 is due"),
        ("", "x -= old; let old = x;", "declare it in `setup`"),
        ("", "k = 3;", "`k` cannot be changed"),
        ("\nfn f() { x }", "x = f();", "`setup`, line 2: a function cannot see `x`"),
        ("let t = [];", "x = t[3];", "a list of 0 items has no item 3"),
    ];
    for (setup, update, expected) in cases {
        let said = fault(&problem, setup, update);
        assert!(said.contains(expected), "{said}");
    }
    let robust = builtin("shepp-logan", &format!("{SMALL_CT}; objective.fidelity = 'absolute'"));
    assert!(fault(&robust, "", PGD).contains("has no gradient"));
    assert!(Run::new(&problem, &spec("script")).err().unwrap().cause().contains("no `update`"));
}

#[test]
fn a_strangers_script_reaches_nothing_and_ends_at_a_named_limit() {
    let problem =
        builtin("shepp-logan", "image.size = [256, 256]; operator.views = 7; operator.bins = 8");
    let (long_sum, brackets) = (["x"; 9000].join("+"), "(".repeat(9000));
    let cases = [
        ("", "loop {}", "limit of 1007000 operations"),
        ("for i in 0..9000000000000000000 {}", "", "limit of 1007000 operations"),
        ("", "loop { x = prox(x + grad(x) * 0, 1); }", "time limit of 2 s"),
        (
            "fn f(a) { 1 + (1 + (1 + (1 + (1 + (1 + (1 + (1 + (1 + f(a))))))))) }",
            "f(1);",
            "limit of 12 calls",
        ),
        ("let t = [];", "loop { t.push(x + 1); }", "memory limit of 128 MB"),
        ("let t = [];", "loop { t.push(1); }", "limit of 2048 items"),
        ("let t = [];", "loop { t = [t]; }", "list of lists"),
        ("", "", "without reading the data"),
        ("", &long_sum, "limit on nesting"),
        ("", &brackets, "limit on nesting"),
        ("", "let text = \"text\";", "no use for text"),
        ("", "import \"a\" as b;", "`import` cannot be used"),
        ("", "eval(\"1\");", "`eval` cannot be used"),
        ("", "print(1);", "`print` cannot be used"),
        ("", "try { loop {} } catch {}", "`try` cannot be used"),
        ("", "sleep(9);", "unknown function `sleep`"),
    ];
    for (setup, update, expected) in cases {
        let said = fault(&problem, setup, update);
        assert!(said.contains(expected), "{said}");
    }
    assert!(
        spec("script")
            .with("update", " ".repeat(20_001))
            .unwrap_err()
            .remedy()
            .contains("20000 bytes")
    );
}

#[test]
fn a_script_is_written_as_lines_and_read_back_whole() {
    let odd = "// \"\"\" ''' \\ é\r\n\tx = x;\"";
    let experiment: Experiment = parse(&format!("{PROBLEM}{SAGA}"));
    assert!(experiment.to_toml().contains("\nlet i = sample();\n"));
    let changed = experiment.with("run.update", odd).unwrap();
    assert_eq!(Script::of(&parse(&changed.to_toml()).runs[0]).update, odd);
}

#[test]
fn the_command_line_keeps_the_other_runs_when_a_script_fails_and_sweeps_scripts() {
    let desk = Desk::new("scripts");
    let endless = "[[run]]\nname = 'endless'\nalgorithm = 'script'\nupdate = 'loop {}'\n";
    desk.write("race.toml", format!("{PROBLEM}{endless}{SAGA}"));
    desk.refuse(
        "run race.toml --out out --passes 5",
        "run `endless`: `update`, line 1: the script reached its limit",
    );
    assert_eq!(desk.json("out/summary.json")["runs"][0]["name"], "my-saga");
    assert_eq!(desk.array("out/my-saga.npy").shape(), [16, 20]);

    let sweep = "[sweep]\ntarget = 0.01\nvary = [{ key = 'run.subsets', values = [3, 6] }]\n";
    desk.write(
        "sweep.toml",
        format!("{PROBLEM}{sweep}{SAGA}[[run]]\nalgorithm = 'saga'\nsubsets = 10\n"),
    );
    desk.succeed("sweep sweep.toml --out swept");
    let passes: Vec<f64> =
        desk.rows("swept/sweep.csv").iter().map(|row| row["passes"].parse().unwrap()).collect();
    assert!(
        passes.len() == 4 && passes.chunks(2).all(|pair| pair[0] == pair[1] + 1.0),
        "{passes:?}"
    );
    assert!(desk.succeed("list script").out.contains("prox_conjugate(i, y, sigma)"));
}
