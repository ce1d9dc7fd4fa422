//! `define`, and computed names.

use crate::support::{run, text};

#[test]
fn a_function_may_call_itself_but_not_without_end() {
    let factorial = "define f(n) = if(n == 0, 1, n * f(n - 1))\n";
    assert_eq!(text(&format!("{factorial}print f(20), f(199) / f(198)")), "2432902008176640000 199\n");
    for tool in [&[][..], &["check", "-"]] {
        run(tool, &format!("{factorial}print f(200)")).fails_with(2, "the limit is 200");
        run(tool, "define t(n) { t(n); t(n) }\nt(1)").fails_with(2, "the limit is 200");
    }
}

#[test]
fn what_a_definition_binds_is_local() {
    let script = "let x = 1; let i = 2; let scale = 10\n\
                  define inner() = x\n\
                  define t(x) { let y = x * scale; for i in [7] { print x, y, i, inner() } }\n\
                  t(5); print x, i";
    assert_eq!(text(script), "5 50 7 1\n1 2\n");
    run(&[], &format!("{script}\nprint y")).fails_with(2, "`y`");
}

#[test]
fn a_template_builds_what_its_lines_would() {
    let template = "define spur(hub, n) { for i in 1..n { $hub -- $(\"{hub}{i}\") [q = i / 10] } }\nspur(\"a\", 2); spur(\"a2\", 1)";
    let by_hand = "a -- a1 [q = 0.1]; a -- a2 [q = 0.2]; a2 -- a21 [q = 0.1]";
    let [built, wanted] = [template, by_hand].map(|model| text(&format!("{model}\nimportance all exact")));
    assert_eq!(built, wanted);
}

#[test]
fn an_error_inside_shows_the_call() {
    let script = "define half(x) = 1 / x\ndefine both(x) = half(x)\nprint both(1)\nprint both(0)";
    for tool in [&[][..], &["check", "-"]] {
        let failed = run(tool, script);
        ["1 / x", "in this call of `half`", "print both(0)"]
            .into_iter()
            .for_each(|words| failed.fails_with(2, words));
    }
}

#[test]
fn a_failed_template_leaves_the_network_as_it_was() {
    let mut session = netrel::Session::new();
    session.run("a -- b; define t() { b -- c; remove nowhere }").unwrap();
    session.run("t()").unwrap_err();
    assert_eq!(session.run("print links").unwrap()[0].to_string(), "[a--b]");
}

#[test]
fn the_formatter_knows_steps_and_definitions() {
    let tidy = "define f(a, b) = a + b\ndefine t(v) {\n  $v -- $(f(1, 2))\n}\nlinks\n  | where .p > 0\n  | sort .p descending # worst last\n  | select name, q = 1 - .p\n";
    let untidy = "define  f( a,b )=a+b\ndefine t(v){\n$v--$( f(1,2) )\n}\nlinks\n|where .p>0\n      |  sort .p   descending # worst last\n|select name,q=1-.p\n";
    assert_eq!([untidy, tidy].map(|script| run(&["fmt", "-"], script).stdout), [tidy; 2]);
}
