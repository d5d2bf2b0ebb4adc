//! The page in a real browser, under mouse and keyboard.

use super::browser::Browser;
use crate::support::stdout_of;

const PROGRAM: &str = r#"s := 0; i := 0;
while i < n do {
  s := s + a * b + a / s;
  i := i + 1
};
print "</script><img src=x onerror=console.error(1)>", s"#;

#[test]
fn the_page_works_in_chromium() {
    let Some(chromium) = Browser::find() else { return };
    let folder = tempfile::tempdir().unwrap();
    let page = folder.path().join("page.html").display().to_string();
    stdout_of(&["report", "-", "n=9", "a=2", "b=3", "-O1", "-o", &page], PROGRAM);
    let browser = &mut Browser::open(chromium, &format!("file://{page}"));

    shows_the_program_before_and_after(browser);
    walks_the_steps_of_the_program(browser);
    moves_between_views(browser);
    filters_remarks(browser);
    steps_through_passes(browser);
    lights_up_counterparts(browser);
    steps_through_rounds(browser);
    browser.press("6");
    assert_eq!(browser.visible(".chart tbody th")[..2], ["-O0", "-O1"]);
    switches_theme(browser);

    let of =
        |method: &'static str| browser.events.iter().filter(move |event| event["method"] == method);
    for complaint in ["Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded"] {
        assert_eq!(of(complaint).next(), None);
    }
    let requests = of("Network.requestWillBeSent").map(|event| &event["params"]["request"]["url"]);
    let requests: Vec<_> = requests.filter(|&url| url != "data:,").collect();
    assert!(
        matches!(requests[..], [url] if url.as_str().unwrap().ends_with("page.html")),
        "{requests:?}"
    );
}

fn shows_the_program_before_and_after(browser: &mut Browser) {
    assert_eq!(browser.visible(".failure"), ["division by zero"]);
    while browser.visible(".stage > .toolbar h2") != ["licm"] {
        assert!(browser.visible(".next[aria-disabled=true]").is_empty());
        browser.press("ArrowRight");
    }
    assert!(browser.visible("[data-mark='+'] .text").contains(&"t1 := a * b;".to_owned()));
    assert_eq!(browser.visible(".step[aria-current=true] .classic").len(), 1);
    browser.click(".as-ir");
    assert_eq!(browser.visible("#passes .stage > .toolbar h2"), ["licm"]);
    browser.click(".step");
}

fn walks_the_steps_of_the_program(browser: &mut Browser) {
    let title = |browser: &mut Browser| browser.visible(".stage > .toolbar h2").concat();
    browser.press("1");
    browser.click(".step:nth-child(2)");
    assert!(!browser.visible(".note.applied").is_empty());
    browser.click(".previous");
    browser.press("ArrowLeft");
    assert_eq!(title(browser), "all passes");
    assert_eq!(browser.visible(".previous[aria-disabled=true]").len(), 1);
    // All passes together lead to the IR at its end.
    browser.click(".as-ir");
    assert_eq!(browser.visible("#passes .next[aria-disabled=true]").len(), 1);
    browser.click(".step");
}

fn moves_between_views(browser: &mut Browser) {
    let view = "document.querySelector('[role=tabpanel]:not([hidden])').id + location.hash";
    browser
        .evaluate("new Promise(done => { onhashchange = () => done(); location.hash = 'loops' })");
    assert_eq!(browser.evaluate(view), "loops#loops");
    assert!(browser.visible("#loops")[0].contains("a * b"));
    browser.evaluate("document.querySelector('[aria-controls=loops]').focus()");
    browser.press("ArrowRight");
    assert_eq!(browser.evaluate(view), "program#program");
}

fn filters_remarks(browser: &mut Browser) {
    browser.press("2");
    assert_eq!(browser.visible(".line .text"), PROGRAM.lines().collect::<Vec<_>>());
    browser.click("[data-pass=licm]");
    let tags = browser.visible(".note:is(.applied, .declined) .tag");
    assert!(!tags.is_empty() && tags.iter().all(|tag| tag.starts_with("licm")), "{tags:?}");
}

fn steps_through_passes(browser: &mut Browser) {
    browser.click("[aria-controls=passes]");
    let mut names = browser.visible(".stage > .toolbar h2");
    for step in 1..browser.visible(".step").len() {
        if step % 2 == 0 {
            browser.click(".next")
        } else {
            browser.press("ArrowRight")
        }
        names.extend(browser.visible(".stage > .toolbar h2"));
        assert!(!browser.visible("[data-mark='+'], [data-mark='-']").is_empty());
        assert_eq!(browser.visible(".graph").len(), 1);
    }
    assert!(names[0] == "lowering" && names.iter().any(|name| name == "licm"), "{names:?}");
}

fn lights_up_counterparts(browser: &mut Browser) {
    browser.press("4");
    browser.click("[aria-label=Source] [data-line='3']");
    assert!(
        browser.visible("[aria-label='Optimized IR'] .lit").iter().any(|line| line.contains("mul"))
    );
    assert!(!browser.visible("[aria-label=Assembly] .lit").is_empty());
    browser.press("ArrowDown");
    assert_eq!(browser.visible("[aria-label=Source] .lit .text"), ["  i := i + 1"]);
    assert!(browser.visible(".lit .number").iter().all(|number| number == "4"));
}

fn steps_through_rounds(browser: &mut Browser) {
    browser.press("5");
    browser.click("[data-analysis=lv]");
    let entries = |browser: &mut Browser| browser.visible(".facts td:nth-child(5)");
    let fixed_point = entries(browser);
    assert_eq!(fixed_point[0], "{a, b, n}");
    (0..9).for_each(|_| browser.press("ArrowLeft"));
    assert!(entries(browser).iter().all(|entry| entry == "∅"));
    browser.click(".next");
    assert!(!browser.visible(".changed").is_empty());
    (0..9).for_each(|_| browser.press("ArrowRight"));
    assert_eq!(entries(browser), fixed_point);
}

fn switches_theme(browser: &mut Browser) {
    let background = "getComputedStyle(document.body).backgroundColor";
    let before = browser.evaluate(background);
    browser.click("#theme");
    assert_ne!(browser.evaluate(background), before);
}
