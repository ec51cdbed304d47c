//! The solvers reach CVXPY's optima on the SIMD kernels of WebAssembly.

use sinoptic::app::protocol::{Input, Reply, Request};
use sinoptic::app::worker::Service;
use wasm_bindgen_test::wasm_bindgen_test as test;

use crate::support::{ask, open_file, race};

struct Case {
    experiment: &'static str,
    data: &'static [u8],
    expected: &'static str,
}

macro_rules! case {
    ($name:literal) => {
        Case {
            experiment: include_str!(concat!("../cases/optima/", $name, "/experiment.toml")),
            data: include_bytes!(concat!("../cases/optima/", $name, "/data.npy")),
            expected: include_str!(concat!("../cases/optima/", $name, "/expected.json")),
        }
    };
}

const CASES: [Case; 2] = [case!("parallel-tv"), case!("fan-tv")];

impl Case {
    fn input(&self, runs: &str) -> Input {
        Input {
            experiment: format!("{}\n{runs}", self.experiment),
            files: vec![open_file("data.npy", 0, self.data)],
        }
    }

    fn optimum(&self) -> f64 {
        let expected = js_sys::JSON::parse(self.expected).unwrap();
        js_sys::Reflect::get(&expected, &"objective".into()).unwrap().as_f64().unwrap()
    }
}

#[test]
fn each_kind_of_solver_reaches_the_optimum() {
    for case in CASES {
        for algorithm in ["fista", "pdhg", "saga", "svrg", "spdhg", "auto"] {
            let objectives =
                race(case.input(&format!("[[run]]\nalgorithm = \"{algorithm}\"\npasses = 1000")));
            let error = objectives.last().unwrap() / case.optimum() - 1.0;
            assert!(error.abs() < 1e-3, "{algorithm} is off by {error}");
        }
    }
}

#[test]
fn the_reference_settles_within_its_certificate() {
    for case in CASES {
        let (mut service, mut request) =
            (Service::default(), Request::StartReference(case.input("")));
        let optimum = loop {
            let Some(Reply::Optimum(optimum, _)) = ask(&mut service, 1, request) else {
                panic!("no optimum")
            };
            if optimum.settled {
                break optimum;
            }
            request = Request::AdvanceReference;
        };
        // CVXPY works in double precision on the same model, which is worth a millionth.
        assert!(
            (optimum.objective - case.optimum()).abs()
                <= optimum.bound.unwrap() + 1e-6 * case.optimum()
        );
        assert!(optimum.error < 1e-4 * case.optimum());
    }
}
