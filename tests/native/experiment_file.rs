//! Reading, editing and writing the experiment file.

use sinoptic::Choice;
use sinoptic::experiment::file::{Key, OperatorKind, Start, Value};
use sinoptic::experiment::{Experiment, Workbench};
use sinoptic::simulate::{NoiseKind, Phantom};

use crate::support::parse;

const SAMPLE: &str = include_str!("../formats/experiment-1.toml");

#[test]
fn format_1_reads_as_it_always_did() {
    let experiment = parse(SAMPLE);
    experiment.validate().unwrap();
    assert_eq!(
        (experiment.seed, experiment.image.size, experiment.data.phantom),
        (7, [24, 32], Some(Phantom::Walnut))
    );
    assert_eq!(
        (experiment.data.noise.kind, experiment.data.noise.intensity),
        (NoiseKind::BeerLambert, 250.0)
    );
    let geometry = experiment.geometry().unwrap().unwrap();
    assert_eq!((geometry.angles_deg[1], geometry.bins, geometry.offset), (12.0, 48, -1.5));
    let runs = experiment.contenders();
    assert_eq!((&*runs[0].name, runs[0].passes), ("saga-10", Some(5.0)));
    assert_eq!(
        (&*runs[1].name, runs[1].iterations, &runs[1].start),
        ("fista", Some(3), &Start::Constant(0.25))
    );
    assert_eq!(experiment.notices(), [""; 0]);
}

#[test]
fn what_is_written_reads_back_equal() {
    let awkward = parse(SAMPLE)
        .with("title", "\"a\"\n[b]\\ 'é'")
        .unwrap()
        .with("objective.upper", f64::INFINITY)
        .unwrap();
    for experiment in
        Experiment::builtin_names().map(|name| Experiment::builtin(name).unwrap()).chain([awkward])
    {
        assert_eq!(parse(&experiment.to_toml()), experiment);
    }
}

#[test]
fn every_operator_has_a_builtin_that_prepares_without_a_notice() {
    let mut kinds = Vec::new();
    for name in Experiment::builtin_names() {
        let experiment = Experiment::builtin(name).unwrap();
        experiment.validate().unwrap();
        assert!(experiment.contenders().len() >= 2, "{name}");
        assert_eq!(
            Workbench::default().prepare(&experiment, &()).unwrap().notices,
            [""; 0],
            "{name}"
        );
        kinds.push(experiment.operator.kind);
    }
    assert!(OperatorKind::ALL.iter().all(|kind| kinds.contains(kind)));
}

#[test]
fn the_way_it_was_typed_or_saved_makes_no_difference() {
    let untitled = SAMPLE.replace("title = \"Every table\"", "").replace("saga-10", "10");
    let utf16 = |text: &str| {
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()
    };
    let variants = [
        format!("\u{feff}{untitled}").into_bytes(),
        utf16(&untitled.replace('\n', "\r\n")),
        untitled.replace('\n', "\r").into_bytes(),
        untitled.to_uppercase().into_bytes(),
        untitled
            .replace("span_deg", "span-deg")
            .replace("huber-tv", "Huber_TV")
            .replace("regulariser", "regularizer")
            .into(),
        untitled
            .replace("views = 30", "views = 30.0")
            .replace("= 4.0", "= 4")
            .replace("bins = 48", "bins = '48'")
            .into(),
        untitled.replace("\"fan\"", "“fan”").replace("-1.5", "−1.5").into(),
    ];
    for (index, bytes) in variants.iter().enumerate() {
        assert_eq!(Experiment::parse(bytes), Ok(parse(&untitled)), "variant {index}");
    }
}

#[test]
fn bad_input_is_refused_with_its_cause_and_remedy() {
    let cases = [
        ("views = 30", "veiws = 30", "[operator]: unknown key `veiws`. Did you mean `views`?"),
        ("[objective]", "[objectve]", "Did you mean `objective`?"),
        ("subsets = 10", "subset = 10", "Did you mean `subsets`?"),
        ("passes = 5", "pases = 5", "Did you mean `passes`?"),
        ("passes = 5", "weight = 5", "Move it to [objective]"),
        ("intensity = 250", "intensty = 250", "Did you mean `intensity`?"),
        ("\"walnut\"", "\"wallnut\"", "Did you mean `walnut`?"),
        ("\"fista\"", "\"fitsa\"", "Did you mean `fista`?"),
        ("\"fan\"", "fan", "line 11 (`kind = fan`)"),
        ("pixel = 0.05", "pixel = 0,05", "a point in numbers"),
        ("pixel = 0.05", "pixel = 0.05\nPixel = 1", "given twice"),
        ("pixel = 0.05", "pixel = nan", "`image.pixel` cannot be NaN"),
        ("weight = 0.01", "weight = -1", "Give a number from 0"),
        ("views = 30", "views = 2.5", "Give a whole number"),
        ("views = 30", "views = 30\nangles_deg = [0, 90]", "lists 2 angles"),
        ("format = 1", "format = 2\nnew = 1", "Update Sinoptic"),
        ("subsets = 10", "subsets = 0", "`subsets` cannot be 0"),
        ("subsets = 10", "subsets = 31", "30"),
        ("[24, 32]", "[100000, 100000]", "the limit is 16777216"),
        ("[24, 32]", "[4000, 4000]", "Reduce `refine`"),
        ("[24, 32]", "[24, 0]", "cannot be 0"),
        ("[24, 32]", "[2, 3, 4, 5]", "[rows, columns]"),
        ("[24, 32]", "[2, 3, 4]", "`kind = \"cone\"`"),
        ("bins = 48\npitch = 0.08", "pitch = 1e-20", "values in the data"),
        ("lower = 0.0", "lower = 1\nupper = 0", "`lower`"),
        ("400, 250", "400", "odd length"),
        ("start = 0.25", "start = [1, 2]", "`start` has 2 values, but the image has 768"),
        (
            "algorithm = \"fista\"",
            "algorithm = \"fista\"\nname = \"saga-10\"",
            "two runs are named",
        ),
        ("algorithm = \"fista\"", "", "`algorithm` is missing"),
        ("\"least-squares\"", "\"absolute\"", "pdhg"),
    ];
    for (old, new, expected) in cases {
        assert!(SAMPLE.contains(old), "{old}");
        let outcome = Experiment::parse(SAMPLE.replacen(old, new, 1).as_bytes())
            .and_then(|parsed| parsed.validate());
        let message = outcome.expect_err(new).to_string();
        assert!(message.contains(expected), "{new}: {message}");
    }
}

#[test]
fn no_damage_to_a_document_causes_a_panic() {
    let hostile = [
        "0",
        "-1",
        "1e308",
        "inf",
        "9223372036854775807",
        "[]",
        "[[1]]",
        "{}",
        "\"\"",
        "true",
        "1979-05-27",
    ];
    let mut refused = 0;
    for line in SAMPLE.lines().filter(|line| line.contains(" = ")) {
        for value in hostile {
            let text =
                SAMPLE.replacen(line, &format!("{} = {value}", line.split(' ').next().unwrap()), 1);
            let problem = Experiment::parse(text.as_bytes())
                .and_then(|parsed| Workbench::default().prepare(&parsed, &()));
            refused += usize::from(problem.is_err());
        }
    }
    assert!(refused > 250, "{refused}");
}

#[test]
fn angles_in_radians_are_never_silently_a_tiny_scan() {
    let scan = |keys: &str| {
        let experiment = parse(&format!("[operator]\n{keys}"));
        (
            *experiment.geometry().unwrap().unwrap().angles_deg.last().unwrap(),
            experiment.notices().concat(),
        )
    };
    for keys in ["angles_deg = [0, 0.7854, 1.5708, 2.3562]", "views = 4\nspan_deg = 3.1416"] {
        let (last, notice) = scan(keys);
        assert!(
            (last - 135.0).abs() < 0.01 && notice.contains("read as radians"),
            "{last}: {notice}"
        );
    }
    let (last, notice) = scan("angles_deg = [0, 1, 2, 3]");
    assert!(last == 3.0 && notice.contains("read as degrees"));
    assert_eq!(
        scan("angles_deg = [0, 0.7854, 2.3562]\nangle_unit = 'degrees'"),
        (2.3562, String::new())
    );
    assert_eq!(scan("angles_deg = [0, 45.1, 90.2]"), (90.2, String::new()));
}

#[test]
fn a_key_with_no_effect_gets_a_notice() {
    let notices = parse(&SAMPLE.replace("\"fan\"", "\"parallel\"")).notices();
    assert!(notices.len() == 2 && notices[0].contains("operator.source_origin"), "{notices:?}");
}

#[test]
fn an_edit_drops_what_it_makes_meaningless() {
    let stated = parse(SAMPLE).with("objective.optimum", 1.0).unwrap();
    assert_eq!(stated.with("run.passes", 9).unwrap().objective.optimum, Some(1.0));
    let blur =
        stated.with("operator.kind", "blur").unwrap().with("data.noise.kind", "gaussian").unwrap();
    assert_eq!((blur.notices().len(), blur.objective.optimum), (0, None));
    assert_eq!(blur.get("operator.width"), Some(Value::Float(5.0)));
    assert_eq!(
        stated.without("operator.pitch").unwrap().get("operator.pitch"),
        Some(Value::Float(0.05 * 1.625))
    );
}

#[test]
fn runs_are_edited_by_name_by_index_or_all_together() {
    let experiment = parse(SAMPLE);
    let by_name = experiment.with("run.saga-10.subsets", 5).unwrap();
    assert_eq!(by_name.get("run.0.subsets"), Some(Value::Integer(5)));
    assert_eq!(experiment.with("run.0.subsets", 5.0).unwrap(), by_name);
    assert_eq!(experiment.with("run.subsets", 5).unwrap(), by_name, "FISTA has no subsets");
    assert!(experiment.with("run.saga.subsets", 5).unwrap_err().remedy().contains("`saga-10`"));
}

#[test]
fn unnamed_runs_get_names_of_their_own() {
    let runs = parse(
        "[[run]]\nalgorithm = 'saga'\n[[run]]\nalgorithm = 'saga'\n[[run]]\nalgorithm = 'pgd'\nname = 'saga-2'",
    );
    assert_eq!(
        runs.contenders().iter().map(|run| &*run.name).collect::<Vec<_>>(),
        ["saga", "saga-3", "saga-2"]
    );
}

#[test]
fn the_reference_names_every_key() {
    let reference = include_str!("../../docs/experiment-file.md");
    let missing: Vec<_> = Key::all()
        .filter(|key| !key.path.starts_with("scan.") && !key.path.starts_with("sweep."))
        .filter(|key| !reference.contains(&format!("`{}`", key.path.rsplit('.').next().unwrap())))
        .map(|key| key.path)
        .collect();
    assert_eq!(missing, [""; 0]);
}
