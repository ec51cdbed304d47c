//! What the page relies on in a worker's answers.

use sinoptic::app::protocol::{self, Input, Reply, Request, RunOptions, Termination};
use sinoptic::app::worker::Service;
use sinoptic::io::write_npy;
use sinoptic::ndarray::array;
use wasm_bindgen::JsValue;
use wasm_bindgen_test::wasm_bindgen_test as test;

use crate::support::{TO_THE_END, ask, objectives, open_file, progress, race};

/// Denoising of two pixels: Φ(x) = ½‖x − v‖², so a step τ from zero gives τv.
fn denoising(data: &[[f32; 2]; 1], serial: u32, run: &str) -> Input {
    let problem =
        "[image]\nsize = [1, 2]\n[operator]\nkind = \"identity\"\n[data]\nfile = \"scans/V.npy\"";
    let file = open_file("v.npy", serial, &write_npy(array![data[0]].view()));
    Input {
        experiment: format!("{problem}\n[[run]]\nalgorithm = \"pgd\"\n{run}"),
        files: vec![file],
    }
}

fn until(passes: f64) -> RunOptions {
    RunOptions { until: passes, ..TO_THE_END }
}

#[test]
fn a_run_goes_as_far_as_it_is_asked_and_sends_its_frames() {
    let input = denoising(&[[2.0, 4.0]], 0, "step = 0.5\npasses = 9");
    let first = progress(ask(&mut Service::default(), 1, Request::StartRun(input, until(1.0))));
    assert_eq!(objectives(&first), [10.0, 2.5]);
    assert_eq!(
        first.frames.iter().map(|frame| &frame.image.values[..]).collect::<Vec<_>>(),
        [[0.0, 0.0], [1.0, 2.0]]
    );
    assert!(
        first.info.termination.is_none()
            && (first.info.expected_passes.unwrap() - 9.0).abs() < 1e-9
    );
}

#[test]
fn runs_that_share_a_worker_do_not_disturb_each_other() {
    let inputs = [
        denoising(&[[2.0, 4.0]], 0, "step = 0.5\npasses = 3"),
        denoising(&[[1.0, 3.0]], 1, "step = 0.25\npasses = 3"),
    ];
    let (mut service, mut curves) = (Service::default(), [Vec::new(), Vec::new()]);
    for pass in 1..=3 {
        for (job, input) in inputs.iter().enumerate() {
            let request = if pass == 1 {
                Request::StartRun(input.clone(), until(1.0))
            } else {
                Request::AdvanceRun(until(pass.into()))
            };
            curves[job].extend(objectives(&progress(ask(&mut service, job as u32, request))));
        }
    }
    assert_eq!((curves[0][0], curves[1][0]), (10.0, 5.0));
    assert_eq!(curves, inputs.map(race));
}

#[test]
fn a_released_run_is_refused() {
    let mut service = Service::default();
    ask(&mut service, 7, Request::StartRun(denoising(&[[2.0, 4.0]], 0, ""), until(1.0)));
    assert!(ask(&mut service, 7, Request::Release).is_none());
    assert!(matches!(
        ask(&mut service, 7, Request::AdvanceRun(TO_THE_END)),
        Some(Reply::Refused(_))
    ));
}

#[test]
fn a_script_runs_and_its_deepest_recursion_fits_the_stack() {
    let script = |setup: &str| {
        let input = denoising(
            &[[2.0, 4.0]],
            0,
            &format!("passes = 1\nsetup = '{setup}'\nupdate = 'x -= grad(x) / 2;'"),
        );
        Input { experiment: input.experiment.replace("pgd", "script"), ..input }
    };
    assert_eq!(race(script("")), [10.0, 2.5]);
    let deep = format!("fn f(a) {{ {}f(a){} }} f(1);", "1 + (".repeat(10), ")".repeat(10));
    let reply = ask(&mut Service::default(), 1, Request::StartRun(script(&deep), TO_THE_END));
    assert!(matches!(reply, Some(Reply::Refused(reason)) if reason.contains("calls within calls")));
}

#[test]
fn divergence_is_a_termination() {
    let mut service = Service::default();
    let mut last = progress(ask(
        &mut service,
        1,
        Request::StartRun(denoising(&[[2.0, 4.0]], 0, "step = 1000"), TO_THE_END),
    ));
    while last.info.termination.is_none() {
        last = progress(ask(&mut service, 1, Request::AdvanceRun(TO_THE_END)));
    }
    assert!(matches!(last.info.termination, Some(Termination::Diverged { .. })));
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let sound = denoising(&[[2.0, 4.0]], 0, "");
    let faults = [
        (Input { files: Vec::new(), ..sound.clone() }, "missing"),
        (Input { experiment: sound.experiment.replace("size", "sise"), ..sound }, "`size`"),
        (denoising(&[[2.0, f32::NAN]], 0, ""), "NaN"),
    ];
    for (input, cause) in faults {
        let reply = ask(&mut Service::default(), 1, Request::Prepare(input));
        assert!(matches!(reply, Some(Reply::Refused(reason)) if reason.contains(cause)), "{cause}");
    }
}

#[test]
fn a_foreign_message_is_not_misread() {
    let without_attachments = protocol::encode(&Request::Prepare(denoising(&[[2.0, 4.0]], 0, "")));
    without_attachments.set(1, js_sys::Array::new().into());
    for message in [
        JsValue::NULL,
        "hello".into(),
        protocol::encode(&200_u8).into(),
        without_attachments.into(),
    ] {
        assert!(protocol::decode::<Request>(&message).is_none());
    }
}
