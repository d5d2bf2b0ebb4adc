//! `whilec fmt`

use std::fs;

use crate::support::{invoke, json_of, program_file, programs_in, stdout_of};

const MESSY: &str = "x=2 # two\nWHILE x<>0 DO x-=1 OD";
const TIDY: &str = "x := 2;  // two\nwhile x != 0 do\n  x := x - 1\n";

#[test]
fn a_file_is_rewritten_once() {
    let file = program_file(MESSY);
    let path = file.to_str().unwrap();
    let checked = invoke(&["fmt", "--check", path], "");
    assert_eq!((checked.code, checked.stdout), (Some(1), format!("{path} would be reformatted\n")));
    assert_eq!(fs::read_to_string(path).unwrap(), MESSY);

    assert_eq!(stdout_of(&["fmt", path], ""), "");
    assert_eq!(fs::read_to_string(path).unwrap(), TIDY);
    assert_eq!(stdout_of(&["fmt", "--check", path], ""), "");
}

#[test]
fn standard_input_goes_to_standard_output() {
    assert_eq!(stdout_of(&["fmt", "-"], MESSY), TIDY);
    assert_eq!(stdout_of(&["fmt", "--labels", "-"], "skip; [halt]1"), "[skip]^2;\n[halt]^1\n");
}

#[test]
fn a_file_with_errors_is_left_alone_and_the_others_are_not() {
    let [broken, messy] = ["x=2 y=", MESSY].map(program_file);
    let formatted = invoke(&["fmt", broken.to_str().unwrap(), messy.to_str().unwrap()], "");
    assert_eq!(formatted.code, Some(2));
    assert_eq!([broken, messy].map(|file| fs::read_to_string(file).unwrap()), ["x=2 y=", TIDY]);
}

#[test]
fn a_formatted_program_gives_the_same_result() {
    let result = |text: &str| {
        let run = json_of(&["run", "-", "--show", "all"], text);
        (run["output"].clone(), run["state"].clone())
    };
    for (path, text) in programs_in("spellings") {
        assert_eq!(result(&stdout_of(&["fmt", "-"], &text)), result(&text), "{path}");
    }
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_kept() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (file, link) = (folder.path().join("file.while"), folder.path().join("link.while"));
    fs::write(&file, MESSY).unwrap();
    symlink("file.while", &link).unwrap();
    let format_with_mode = |mode| {
        fs::set_permissions(&file, fs::Permissions::from_mode(mode)).unwrap();
        let code = invoke(&["fmt", link.to_str().unwrap()], "").code;
        assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, mode);
        (code, fs::read_to_string(&file).unwrap())
    };
    assert_eq!(format_with_mode(0o444), (Some(2), MESSY.to_owned()));
    assert_eq!(format_with_mode(0o750), (Some(0), TIDY.to_owned()));
    assert!(link.is_symlink());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
}

#[test]
fn letters_in_an_unknown_code_page_are_never_rewritten() {
    let format = |bytes: &[u8]| {
        let file = program_file("");
        fs::write(&file, bytes).unwrap();
        (invoke(&["fmt", file.to_str().unwrap()], "").code, fs::read(&file).unwrap())
    };
    // Windows-1251, GBK and Shift-JIS.
    for word in [&b"\xf1\xf3\xec\xec\xe0"[..], b"\xc7\xf3\xba\xcd", b"\x8d\x87\x8c\x76"] {
        let bytes = [b"x=1 // ", word].concat();
        assert_eq!(format(&bytes), (Some(2), bytes));
    }
    assert_eq!(format(b"x=1 // Gr\xf6\xdfe"), (Some(0), "x := 1  // Größe\n".into()));
    assert_eq!(format(b"x=2 \xd7 3"), (Some(0), b"x := 2 * 3\n".to_vec()));
    assert_eq!(format(b"\xff\xfe#\0\xe4\0"), (Some(0), "//ä\n".into()));
}
