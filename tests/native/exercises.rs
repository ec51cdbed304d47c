//! `sinoptic check`, and with it each exercise's check.

use std::collections::BTreeSet;

use sinoptic::app::exercise::HandIn;
use sinoptic::app::lesson::Lesson;
use sinoptic::app::script::Script;

use crate::support::desk::{Desk, PROBLEM};
use crate::support::fixture;

fn exercises() -> Vec<Lesson> {
    Lesson::all().map(Result::unwrap).filter(|lesson| lesson.exercise.is_some()).collect()
}

/// The marks of one of tests/exercises, and its notes.
fn mark(file: &str) -> (String, String) {
    let desk = Desk::new(&format!("check-{file}"));
    let bytes = std::fs::read(fixture(&format!("exercises/{file}.toml"))).unwrap();
    desk.write("answers.toml", bytes).succeed("check . --out marks.csv --seed 5");
    let (text, count) = (desk.text("marks.csv"), exercises().len());
    let cells: Vec<&str> = text.lines().nth(1).unwrap().splitn(4 + count, ',').collect();
    (cells[3..3 + count].concat(), cells[3 + count].into())
}

#[test]
fn right_answers_pass_however_they_are_written() {
    assert!(exercises().len() >= 8);
    for file in ["model", "reworded"] {
        assert_eq!(mark(file), ("1".repeat(exercises().len()), String::new()), "{file}");
    }
    assert_eq!(mark("variants"), ("111".into(), String::new()));
}

#[test]
fn typical_mistakes_fail_and_are_told_where() {
    let [(first, one), (second, other)] = ["mistakes-1", "mistakes-2"].map(mark);
    assert_eq!([first, second], [(); 2].map(|()| "0".repeat(exercises().len())));
    let told = [
        (
            &one,
            "write-gradient-descent: Your script first goes astray at `k` = 0: `x` moves the opposite way",
        ),
        (
            &other,
            "write-gradient-descent: Your script first goes astray at `k` = 0: `x` moves the right way, but 0.5 times",
        ),
        // Its snapshot is never renewed, which first matters after 2n steps.
        (&one, "write-svrg: Your script first goes astray at `k` = 24:"),
        // It has 12 in place of n, and the second trial has 6 subsets.
        (&other, "but 2 times as far as it should. That was trial 2."),
        (&one, "beat-spdhg: At pass 10 it is a tie."),
    ];
    for (notes, expected) in told {
        assert!(notes.contains(expected), "{notes}");
    }
}

#[test]
fn every_starting_script_runs_and_does_not_pass() {
    for lesson in exercises() {
        let verdict =
            lesson.exercise.as_ref().unwrap().check(&lesson.experiment().unwrap(), 1).unwrap();
        let is_sound = verdict.message.contains("goes astray") || verdict.message.contains("tie");
        assert!(!verdict.passed && is_sound, "{}: {}", lesson.name, verdict.message);
    }
}

#[test]
fn a_folder_is_marked_whatever_is_in_it() {
    let desk = Desk::new("check-folder");
    let sample = std::fs::read_to_string(fixture("formats/answers-1.toml")).unwrap();
    std::fs::create_dir_all(desk.0.join("in/second try")).unwrap();
    desk.write("in/a.toml", &sample)
        .write(
            "in/b.TOML",
            format!("\u{feff}{}", sample.replace("A student", "=cmd()").replace('\n', "\r\n")),
        )
        .write("in/c.toml", sample.replace("x = x - tau * grad(x);", "loop {}"))
        .write("in/d.toml", PROBLEM)
        .write("in/e.toml", sample.replace("format = 1", "format = 2"))
        .write("in/second try/a.toml", sample.replace("write-gradient-descent", "mine"))
        .write("in/._a.toml", [0, 5, 22, 7])
        .write("in/notes.txt", "");
    let said = desk.succeed("check in");
    let rows: Vec<&str> = said.out.lines().collect();
    let expected = [
        ("file,student,passed,write-gradient-descent,", ",notes"),
        ("a.toml,A student,1,1,", ""),
        ("b.TOML,'=cmd(),1,1,", ""),
        ("c.toml,A student,0,0,", "reached its limit"),
        ("d.toml,,,", "not a file of answers"),
        ("e.toml,,,", "newer release"),
        ("second try/a.toml,A student,0,,", "mine: not among these exercises"),
    ];
    assert_eq!(rows.len(), expected.len());
    for (row, (start, note)) in rows.iter().zip(expected) {
        assert!(row.starts_with(start) && row.contains(note), "{row}");
    }
    let seeds = BTreeSet::from(
        [
            said.err.lines().last().map(String::from),
            desk.succeed("check in/a.toml").err.lines().last().map(String::from),
        ]
        .map(|line| line.unwrap().split_once("--seed").unwrap().1.to_owned()),
    );
    assert_eq!(seeds.len(), 2);
    desk.refuse("check nowhere", "nowhere");
    desk.refuse("check in --out in/a.toml", "would replace the input");
}

#[test]
fn a_lecturers_own_exercise_is_marked_from_its_files() {
    let desk = Desk::new("check-own");
    std::fs::create_dir_all(desk.0.join("course")).unwrap();
    let runs = "[[run]]\nalgorithm = 'script'\nupdate = ''\n[[run]]\nalgorithm = 'pgd'\nstep_scale = 1.5\n";
    let answer = |step: &str| {
        let mut work = HandIn::default();
        let update =
            format!("let tau = {step} / L; // \"so\"\nx = prox(x - tau * grad(x), tau);\n");
        work.answers.insert("long-step".into(), Script { setup: String::new(), update });
        work.to_toml()
    };
    desk.write(
        "course/7-long-step.md",
        "+++\n[exercise]\nhint = ''\ncheck = { follow = 5 }\n+++\nText.",
    )
    .write("course/7-long-step.toml", format!("{PROBLEM}{runs}"))
    .write("right.toml", answer("1.5"))
    .write("wrong.toml", answer("1"));
    assert!(
        desk.succeed("check right.toml --exercises course")
            .out
            .ends_with("long-step,notes\nright.toml,,1,1,\n")
    );
    assert!(desk.succeed("check wrong.toml --exercises course").out.contains("wrong.toml,,0,0,"));
    desk.write("course/7-long-step.toml", PROBLEM)
        .refuse("check right.toml --exercises course", "two runs");
}
