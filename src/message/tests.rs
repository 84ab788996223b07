use super::*;
use std::io;
use std::path::Path;

fn flags(feature: Feature) -> Option<&'static str> {
    match feature {
        Feature::Override => Some("--set"),
        Feature::Threads => Some("-j"),
        _ => None,
    }
}

fn line(number: usize) -> Place {
    Place::line(Path::new("a.toml"), number)
}

fn subject(key: &str) -> Error {
    Error::about_key(KeyMention::Subject { key: key.into(), predicate: "is empty".into() })
}

#[test]
fn an_error_prints_its_parts_in_order_and_keeps_them_apart() {
    let place = Place { excerpt: Some("x = 1".into()), ..line(3) };
    let error = Error::input("too many").note("in frame 2").help("use fewer").or_help("wait").at(place.clone());
    assert_eq!(error.to_string(), "a.toml:3: too many\n    | x = 1\n  help: use fewer; or wait\n  in frame 2");
    assert_eq!((error.kind(), error.message(), error.place()), (ErrorKind::Input, "too many", Some(&place)));
    assert_eq!(error.remedy().unwrap().to_string(), "use fewer; or wait");
    assert_eq!(Error::device("lost").to_string(), "lost");
}

#[test]
fn a_client_renames_features_and_never_the_user_s_own_text() {
    let remedy = Remedy::from("use ") + Feature::Threads + " or " + Feature::CpuBackend;
    let error = Error::input("no file `Options::threads`").help(remedy).within("the override");
    assert_eq!(error.worded(flags), "the override: no file `Options::threads`\n  help: use -j or `Backend::Cpu`");
}

#[test]
fn an_override_is_the_place_or_is_shown_under_the_table_that_it_changed() {
    let changed = |place| Error::input("bad").at(Place { override_text: Some("x=1".into()), ..place });
    assert_eq!(changed(Place::default()).to_string(), "the override x=1: bad");
    assert_eq!(changed(Place::default()).worded(flags), "--set x=1: bad");
    assert_eq!(changed(line(3)).worded(flags), "a.toml:3: bad\n    | with --set x=1");
}

#[test]
fn the_nearest_place_wins_and_an_outer_one_fills_what_it_lacks() {
    let keyed = |place: Place, key: &str| place.with_key(key.into());
    let error = Error::input("bad").at(line(3)).at(keyed(line(9), "table.0")).within("outer");
    assert_eq!(error.place(), Some(&keyed(line(3), "table.0")));
    let error = Error::input("bad").at(keyed(Place::default(), "wire.0.to"));
    assert_eq!(error.to_string(), "bad");
    assert_eq!(error.at(keyed(line(9), "wire.0")).place(), Some(&keyed(line(9), "wire.0.to")));
}

#[test]
fn keys_can_be_given_from_inside_one_table() {
    let unknown = |table| Error::unknown_key(table, "form", ["from"]);
    for (error, whole, relative) in [
        (subject("wire.1.to"), "`wire.1.to` is empty", "`to` is empty"),
        (subject("wire.1"), "`wire.1` is empty", "it is empty"),
        (subject("wire.10.to"), "`wire.10.to` is empty", "`wire.10.to` is empty"),
        (subject(""), "the scene is empty", "the scene is empty"),
        (unknown("wire.1"), "unknown `wire.1` key `form`", "unknown key `form`"),
        (unknown("wire.1.steer"), "unknown `wire.1.steer` key `form`", "unknown `steer` key `form`"),
        (unknown(""), "unknown key `form`", "unknown key `form`"),
        (Error::input("no file wire.1.csv"), "no file wire.1.csv", "no file wire.1.csv"),
    ] {
        assert_eq!(error.message(), whole);
        assert_eq!(error.relative_to("wire.1").message(), relative);
    }
    let renamed = |place| Error::input("bad").within(place).relative_to("wire.1").within("Wire").to_string();
    assert_eq!([renamed("wire.1"), renamed("wire.2")], ["Wire: bad", "wire.2: bad"]);
}

#[test]
fn an_unknown_name_gets_a_suggestion_only_if_one_is_near() {
    let remedy = |name| Error::unknown("key", name, ["length", "phase"]).remedy().unwrap().to_string();
    assert_eq!(remedy("Lenght"), "did you mean `length`? The choices are length, phase");
    assert_eq!(remedy("zzz"), "the choices are length, phase");
    assert_eq!(Error::unknown("key", &"é".repeat(1000), []).message(), format!("unknown key `{}`", "é".repeat(80)));
}

#[test]
fn a_file_error_keeps_the_system_s_number() {
    let cause = || io::Error::from_raw_os_error(2);
    for error in [Error::io("read", Path::new("a.csv"), &cause()), cause().into()] {
        let error = error.note("in frame 2").within("a.toml").relative_to("table.0");
        assert_eq!((error.kind(), error.raw_os_error()), (ErrorKind::File, Some(2)));
    }
    assert_eq!(Error::from(io::Error::other("full")).raw_os_error(), None);
}

#[test]
fn a_warning_prints_on_one_line() {
    let bare = Warning::new(WarningKind::Accuracy, "too long");
    let mut full = bare.clone().help(Remedy::from("use ") + Feature::Threads).at(line(3)).at(line(9));
    full.repeats = 2;
    assert_eq!(full.worded(flags), "a.toml:3: too long; use -j (and 2 more like it)");
    assert_eq!((full.kind(), full.message(), full.place()), (WarningKind::Accuracy, "too long", Some(&line(3))));

    let mut list = Warnings::default();
    list.extend([bare.clone(), full.clone()]);
    assert_eq!(*list, [bare, full]);
    assert_eq!(list.texts(), ["too long", "a.toml:3: too long; use `Options::threads` (and 2 more like it)"]);
}
