//! A volume's files, its refusals, and stopping and resuming its runs.

use crate::support::desk::Desk;
use crate::support::fixture;

const SMALL: &str = "image = { size = [6, 10, 12], pixel = 0.25, slice_pitch = 0.5, unit = 'mm' }\n\
    operator = { kind = 'cone', views = 20 }\ndata.phantom = 'shepp-logan'\n\
    objective = { regulariser = 'tv', weight = 0.01, lower = 0 }\n[[run]]\nalgorithm = 'pgd'\n";

#[test]
fn a_volume_is_written_in_three_formats_with_its_voxel_size() {
    let desk = Desk::new("volume-files");
    let said = desk.write("e.toml", SMALL).succeed("run e.toml --out . --passes 5 --inputs");
    assert!(said.err.contains("This needs about"), "{}", said.err);
    let volume = desk.array("pgd.npy");
    assert_eq!((volume.shape(), desk.array("inputs/data.npy").ndim()), (&[6, 10, 12][..], 3));
    assert_eq!(desk.array("pgd.tif"), volume);
    let [tiff, nifti] =
        ["pgd.tif", "pgd.nii"].map(|name| std::fs::read(desk.0.join(name)).unwrap());
    let floats = |bytes: &[u8]| {
        Vec::from_iter(bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)))
    };
    assert_eq!(floats(&nifti[80..92]), [0.25, 0.25, 0.5]);
    assert_eq!(floats(&nifti[352..]), volume.as_slice().unwrap());
    assert!(String::from_utf8_lossy(&tiff).contains("images=6\nslices=6\nunit=mm\nspacing=0.5\n"));
    // ImageJ takes the slices to follow each other.
    assert!(tiff.windows(nifti.len() - 352).any(|values| values == &nifti[352..]));
    // Six slices of two pixels each, beside a slice.
    assert_eq!(desk.array("pgd.png").shape(), [12, 12 + 2 + 12 + 2 + 10]);
    assert!(!desk.names(".").iter().any(|name| name.ends_with("checkpoint")));
}

#[cfg(target_os = "linux")]
#[test]
fn a_volume_that_cannot_fit_is_refused_with_a_binning_that_does() {
    let desk = Desk::new("volume-refused");
    let large = "--set image.size=[512,512,512] --set image.pixel=0.075 --set operator.bins=512 --set operator.detector_rows=512";
    let script = format!(
        "ulimit -v 1500000; exec {} run cone --out . --threads 1 {large}",
        env!("CARGO_BIN_EXE_sinoptic")
    );
    let said = std::process::Command::new("sh")
        .args(["-c", &script])
        .current_dir(&desk.0)
        .output()
        .unwrap();
    let message = String::from_utf8_lossy(&said.stderr);
    assert!(
        said.status.code() == Some(2) && message.contains("Give --binning 3, which fits"),
        "{message}"
    );
    assert!(
        desk.succeed(&format!("show cone {large} --binning 3"))
            .out
            .contains("size = [171, 171, 171]")
    );
}

#[cfg(unix)]
#[test]
fn a_stopped_or_killed_run_goes_on_from_its_checkpoint() {
    for (signal, code) in [("-INT", Some(130)), ("-KILL", None)] {
        let desk = Desk::new(&format!("volume{signal}"));
        desk.write("e.toml", SMALL);
        let mut child = desk
            .command("run e.toml --out . --passes 1e9 --quiet --reference none")
            .spawn()
            .unwrap();
        while !desk.0.join("pgd.checkpoint").exists() {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        std::process::Command::new("sh")
            .args(["-c", &format!("kill {signal} {}", child.id())])
            .status()
            .unwrap();
        assert_eq!(child.wait().unwrap().code(), code);
        if code.is_some() {
            assert_eq!(desk.json("summary.json")["runs"][0]["status"], "interrupted");
            assert!(desk.array("pgd.npy").sum() > 0.0);
        }
        // Its checkpoint is far past three passes, so it ends where it is.
        assert!(
            desk.succeed("run e.toml --out . --passes 3")
                .err
                .contains("resumes from its checkpoint")
        );
        assert!(desk.json("summary.json")["runs"][0]["passes"].as_f64().unwrap() > 3.0);
        assert!(!desk.0.join("pgd.checkpoint").exists());
    }
}

#[test]
fn a_checkpoint_of_the_first_format_resumes_only_its_own_experiment() {
    let (desk, saved) =
        (Desk::new("volume-checkpoint"), std::fs::read(fixture("formats/checkpoint-1")).unwrap());
    let header: serde_json::Value =
        serde_json::from_slice(saved.split(|&byte| byte == b'\n').next().unwrap()).unwrap();
    let experiment = header["task"]["experiment"].as_str().unwrap();
    desk.write("e.toml", experiment).succeed("run e.toml --out whole --passes 9");
    desk.write("pgd.checkpoint", &saved).succeed("run e.toml --out . --passes 9");
    // PGD has no state but its image.
    assert!(
        crate::support::relative_error(&desk.array("pgd.npy"), &desk.array("whole/pgd.npy")) < 1e-5
    );
    let passes = |folder: &str| {
        Vec::from_iter(
            desk.rows(&format!("{folder}/curves.csv")).iter().map(|row| row["passes"].clone()),
        )
    };
    assert_eq!(passes("."), passes("whole"));
    for (bytes, changes, expected) in [
        (&saved[..], "--set seed=2", "another experiment"),
        (&saved[..saved.len() - 9], "", "damaged"),
    ] {
        let said = desk
            .write("pgd.checkpoint", bytes)
            .succeed(&format!("run e.toml --out . --passes 2 {changes}"));
        assert!(said.err.contains(expected) && said.err.contains("starts anew"), "{}", said.err);
    }
}

#[test]
fn a_volume_can_be_swept_and_advised_on() {
    let desk = Desk::new("volume-sweep");
    let sweep = "[sweep]\nvary = [{ key = 'objective.weight', values = [0.01, 0.1] }]\n";
    desk.write("e.toml", format!("{SMALL}{sweep}")).succeed("sweep e.toml --out .");
    assert_eq!(desk.rows("sweep.csv").len(), 2);
    assert!(desk.succeed("advise e.toml").out.contains('Υ'));
}
