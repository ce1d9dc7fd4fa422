//! The habits that people bring from Python, DOT, spreadsheets and plain English, each as a rewriting.
//!
//! A pattern works on one statement, whose strings are masked. In it, `NAME` is a name, `ASK` the word
//! of an analysis, `CLAUSE` that of a clause and `END` whatever can follow a target. A rule need not
//! be sure: only a line that turns out sound is offered.

use regex_lite::Captures;

use self::Rewrite::{By, To};
use super::rewrites::{
    binding, bracketed, conditions, dot_direction, fan_out, group, into_file, known_function, known_unit,
    listed, lower_command, names, one_less, pair, plain_link, power, quote_words, table_row, tidy_attributes,
    update, whole_network,
};

pub(super) enum Rewrite {
    To(&'static str),
    By(fn(&Captures) -> String),
}

/// A lesson, and the patterns that it applies to.
pub(super) type RewriteRule = (&'static str, &'static [(&'static str, Rewrite)]);

/// These are applied in order, each to the result of those before it.
#[rustfmt::skip]
pub(super) const REWRITE_RULES: &[RewriteRule] = &[
    ("words are in lower case", &[
        (r"^([A-Z]\w+)(\s*[^-\s:]|$)", By(lower_command)),
        (r"\b(TO|To|ALL|All|GIVEN|DOWN|UP|True|False|TRUE|FALSE|AND|OR)\b",
            By(|found| found[1].to_lowercase())),
    ]),
    ("targets that are joined by `and` or `or` stand in parentheses", &[
        (r"\b(ASK) (NAME to NAME(?: (?:and|or) NAME to NAME)+)(END)", To("$1 ($2)$3")),
    ]),
    ("in a target, a variable takes `$` and an expression parentheses", &[
        (r"\b(ASK .*?(?:to|of|any|from)|ASK) (nodes(?: where .*?)?)(\s*$|\s+(?:CLAUSE)\b)", To("$1 ($2)$3")),
        (r"\b(ASK (?:.* )?any) of\b", To("$1")),
        (r"\b(ASK (?:.* to )?)([A-Za-z_]\w*%?) of\b", To("$1$$$2 of")),
        (r"\b(ASK .*[\w%] of )([b-zA-Z_]\w*)(END)", To("$1$$$2$3")),
    ]),
    ("a variable is multiplied by its unit", &[
        (r"\bafter \$?([A-Za-z_]\w*) (min|hour|day|week|month|year)s?\b", To("after ($1 * 1 $2)")),
    ]),
    ("an attribute is read with a dot", &[
        (r"^risks from (NAME)", To("risks from .$1")),
    ]),
    ("a statement needs no `=` before it", &[
        (r"^=\s*", To("")),
    ]),
    ("the operators are `^`, `!=`, `and`, `or` and `not`", &[
        (r"\s*\*\*\s*", To("^")),
        ("<>|≠", To("!=")),
        (r"\s*&&\s*", To(" and ")),
        (r"\s*\|\|\s*", To(" or ")),
        (r"!([^=])", To("not $1")),
        ("≥", To(">=")),
        ("≤", To("<=")),
        ("×", To("*")),
        (r"^((?:assert|if|print) .*)=>", To("$1>=")),
        ("=<", To("<=")),
    ]),
    ("a string fills in `{...}` by itself", &[
        (r#"\bf(")"#, To("$1")),
    ]),
    ("`help functions` lists the functions", &[
        (r"\b(?:math|np|numpy)\.(\w)", To("$1")),
        (r"\b(\w+)\(", By(known_function)),
        (r"\b(?:pow|power|POWER)\(([^(),]+),\s*([^(),]+)\)(\s*\^)?", By(power)),
        (r"(^print |= |[-+] )([\w.]+)\s*//\s*([\w.]+)$", To("${1}floor($2 / $3)")),
        (r"(NAME)\.(?:length|size)\b(?:\(\))?", To("len($1)")),
        (r"(\w+\([^()]*);", To("$1,")),
    ]),
    ("a field follows a dot", &[
        (r#"([\w)])\[("\d+")\]"#, To("$1.$2")),
    ]),
    ("a number has a point with digits on both sides, and nothing between its thousands", &[
        (r"(^|[\s=(\[,])\.(\d)", To("${1}0.$2")),
        (r"(\d)\.([\s\],)]|$)", To("$1$2")),
        (r"(\b0|[=<>]\s*\d+),(\d{1,2}|\d{4,})\b", To("$1.$2")),
        (r"\b0,(\d+)", To("0.$1")),
        (r"(=\s*\d+),(\d+\s*%)", To("$1.$2")),
        (r"([=<>]\s*\d+)((?:[,_]\d{3})+)\b",
            By(|found| found[1].to_owned() + &found[2].replace([',', '_'], ""))),
    ]),
    ("`help units` lists the units", &[
        (r"(\d)\s*([A-Za-z]+)\b", By(known_unit)),
    ]),
    ("a block is `network NAME {`, and a default `default links [...]`", &[
        (r"^(?:di)?graph\s*\{", To("network main {")),
        (r"^(?:di)?graph\s+(NAME)\s*\{", To("network $1 {")),
        (r"^(?:edge|edges|links)\s*\[", To("default links [")),
        (r"^nodes?\s*\[", To("default nodes [")),
        (r"^defaults?\s+(?:link|edge|edges)\b", To("default links")),
        (r"^defaults?\s+node\b", To("default nodes")),
        (r"^defaults?\s*(\[|\w+\s*=)", To("default links $1")),
        (r"^set\s+(?:all\s+)?(?:edges|links)\b", To("set links")),
        (r"^set\s+all\s+nodes\b", To("set nodes")),
    ]),
    ("a range includes both its ends", &[
        (r"\brange\(([^(),]+)\)", By(|found| format!("0..{}", one_less(&found[1])))),
        (r"\brange\(([^(),]+),\s*([^(),]+)\)", By(|found| format!("{}..{}", &found[1], one_less(&found[2])))),
        (r"\brange\(([^(),]+),\s*([^(),]+),\s*(\d+)\)",
            By(|found| format!("{}..{} step {}", &found[1], one_less(&found[2]), &found[3]))),
        (r"^((?:for|sweep) \w+)\s*(?:in|=|from)\s*([\d.]+)\s*(?:to|:|\.\.\.)\s*(\w)", To("$1 in $2..$3")),
        (r"^((?:for|sweep) \w+ in )\(?([\d.%]+(?:\s*,\s*[\d.%]+)+)\)?", To("$1[$2]")),
        (r"^(for \w+ in )(?:\w+\.)?edges(?:\(\))?", To("${1}links")),
        (r"^(for \w+ in )(?:\w+\.)?nodes(?:\(\))?", To("${1}nodes")),
    ]),
    ("`define` makes a function", &[
        (r"^(?:def|function|fn|func)\s+(\w+\([\w\s,]*\))\s*(?:[:=]\s*(?:return\s+)?)(\S.*)$", To("define $1 = $2")),
        (r"^(?:def|function|fn|func)\s+(\w+\([\w\s,]*\))\s*[:{]$", To("define $1 {")),
        (r"^(\w+\([A-Za-z_][\w\s,]*\))\s*=\s*([^=].*)$", To("define $1 = $2")),
    ]),
    ("`help steps` lists the steps", &[
        (r"\|\s*(?:head|limit|take|first)\b", To("| top")),
        (r"\|\s*filter\b", To("| where")),
        (r"\|\s*(?:sort|order)(?:\s+by|_by)\b", To("| sort")),
        (r"(\| sort [^|]*) (?:desc|reverse)\b", To("$1 descending")),
        (r"(\| sort [^|]*) (?:asc|ascending)\b", To("$1")),
        (r"\b(ASK [^|]*\w) (sort|select) ", To("$1 | $2 ")),
(r"\b(ASK [^|]*(?:all|supply|traffic|pairs)) where ", To("$1 | where ")),
    ]),
    ("a body stands in braces", &[
        (r"^(?:\}\s*)?elif\b", To("} else if")),
        (r"^(?:\}\s*)?else\s*:$", To("} else {")),
        (r"^((?:for|sweep|if|network|\} else if) [^{]*?)\s*(?::|\bthen|\bdo)$", To("$1 {")),
        (r"^((?:for|sweep|if) [^{:]*?)\s*(?::|\bthen\b|\bdo\b)\s*(\S.*)$", To("$1 { $2 }")),
    ]),
    ("each comparison stands on its own", &[
        (r"^((?:assert|if|print) [\w.%]+\s*[<>]=?\s*)([\w.%]+)(\s*[<>]=?)", To("$1$2 and $2$3")),
    ]),
    ("`==` compares", &[
        (r"^((?:assert|if|\} else if) [^{\[]*?[^=!<>])=([^=])", To("$1==$2")),
        (r"^(set \w+ where [^\[]*?[^=!<>])=([^=])", To("$1==$2")),
    ]),
    ("`print` and `assert` take no parentheses", &[
        (r"(^|\{ )(print|assert)\((.*)\)($| \})", To("$1$2 $3$4")),
        (r"^(?:echo|puts|display) ", To("print ")),
        (r"^(show|help|save|load|use|remove)\((.*)\)$", To("$1 $2")),
    ]),
    ("a file is read with `load` and written with `save`, and its name needs quotes", &[
        (r"^(?:import|include|open|read|run|source)\s+", To("load ")),
        (r#"^(?:\w+\s*=\s*)?(?:\w+\.)?(?:read_\w+|open|read)\(("\d+")\)$"#, To("load $1")),
        (r"^(?:save\s+(?:as|to|into)|export|write)\s+", To("save ")),
        (r#"^(load traffic|load nodes|load|save)\s+([^\s"]*[./\\][^\s"]*)"#, To(r#"$1 "$2""#)),
        (r#"^((?:draw|plot)\b.*?)\s+(?:into|to|as)\s+([^\s"]+\.svg)$"#, To(r#"$1 into "$2""#)),
        (r#"^((?:draw|plot)\b.*?)\s+(?:(?:to|as)\s+)?("\d+")$"#, By(into_file)),
    ]),
    ("`remove` takes an element out", &[
        (r"^(?:delete|del|drop|rm|erase)\s+(?:(?:edge)\s+)?", To("remove ")),
        (r"^remove\s+edge\s+", To("remove ")),
        (r"^(?:\w+\.)?remove_node\((NAME)\)$", To("remove $1")),
        (r"^(?:\w+\.)?remove_edge\((NAME),\s*(NAME)\)$", To("remove $1 -- $2")),
        (r"^remove\s+(NAME(?:(?:\s*,\s*|\s+and\s+)NAME)+)$",
            By(|found| names(&found[1]).map(|name| format!("remove {name}")).collect::<Vec<_>>().join("; "))),
    ]),
    ("a link is `a -- b`, and an arc `a -> b`", &[
        (r"\s*(?:<-+>|<=>|↔|[–—]+|-{3,})\s*", To(" -- ")),
        (r"\s*(?:-{2,}>|→|=>)\s*", To(" -> ")),
        (r"^(NAME:\s*)?(NAME)\s*<-\s*(NAME)", To("$1$3 -> $2")),
        (r"^(?:add\s+)?(?:link|edge|connect|add)\s+(NAME\s*:\s*)?(NAME)(?:\s*--\s*|\s+(?:(?:to|and|with|-)\s+)?|,\s*)(NAME)",
            To("$1$2 -- $3")),
        (r"^(?:\w+\.)?(?:add_edge|add_link|link|edge)\((NAME),\s*(NAME)\)$", To("$1 -- $2")),
        (r"^(?:\w+\.)?(?:add_edge|add_link|link|edge)\((NAME),\s*(NAME),\s*(.*)\)$", To("$1 -- $2 [$3]")),
        (r"^(?:\w+\.)?add_node\((NAME)\)$", To("node $1")),
        (r"^(?:\w+\.)?add_node\((NAME),\s*(.*)\)$", To("node $1 [$2]")),
        (r"^(NAME)\s*=\s*(NAME\s*-[->]\s*NAME)", To("$1: $2")),
        (r"^(NAME\s*:\s*)?(NAME)(?:\s*-\s*|\s+to\s+)(NAME)(\s*[\[(]|\s*$)", By(plain_link)),
        (r"^(NAME\s*:\s*)?(NAME)\s*[,\s]\s*(NAME)\s*[,\s]\s*(0\.\d+|1|[\d.]+%)$", By(table_row)),
        (r"^(NAME)\s*(-[->])\s*\{([^}]*)\}(.*)$", By(fan_out)),
        (r"^(NAME)\s*-[->]\s*(NAME)\s*\[(.*?)\bdir\s*=\s*(both|none|forward|back)\b(.*)\]$", By(dot_direction)),
    ]),
    ("`set` changes an attribute", &[
        (r"^(?:set\s+)?(NAME)\.(\w+)\s*=\s*(.*)$", To("set $1 [$2 = $3]")),
        (r"^set (NAME(?:\s*,\s*NAME)+)\s*(\[.*\])$",
            By(|found| names(&found[1]).map(|name| format!("set {name} {}", &found[2])).collect::<Vec<_>>().join("; "))),
        (r"^set (links|nodes)\s*(\[.*\])\s*(where .*)$", To("set $1 $3 $2")),
    ]),
    ("attributes look like `[p = 0.9, capacity = 10]`", &[
        (r"^(.*NAME\s*-[->]\s*NAME|(?:node|set|risk|default) .*?NAME)\s*[({]\s*(NAME\s*[=:].*)[)}]$",
            To("$1 [$2]")),
        (r"^([^\[]*NAME\s*-[->]\s*NAME|(?:node|set|risk|default) [^\[]*?NAME)(?:\s*[,:]\s*|\s+(?:with\s+)?)(\w+\s*=[^=][^\[\]]*)$",
            By(bracketed)),
        (r"^((?:NAME\s*:\s*)?NAME\s*-[->]\s*NAME)\s*[\s:,=\[(]\s*([\d.]+%?)[\])]?$", To("$1 [p = $2]")),
        (r"^((?:node|set|risk|default) .*|.*-[->].*)\]\s*\[", To("$1, ")),
        (r"^(.*NAME\s*)\[(NAME\s*[^\]]*)\]?$", By(tidy_attributes)),
    ]),
    ("a risk or a route has a name, a colon and a list", &[
        (r"^(risk|route)\s+(NAME)(?:\s*[:=]\s*|\s+)[{(\[]?\s*(NAME(?:\s*[,\s]\s*NAME)*)(?:\s*[})\]])?(\s*\[.*)?$",
            By(|found| format!("{} {}: {}{}", &found[1], &found[2], listed(&found[3]), group(found, 4)))),
    ]),
    ("nodes are listed after `node`, with commas", &[
        (r"^(?:add\s+)?(?:nodes?|vertex)\s+(NAME(?:\s*[,\s]\s*NAME)*)(\s*\[.*)?$",
            By(|found| format!("node {}{}", listed(&found[1]), group(found, 2)))),
    ]),
    ("traffic looks like `traffic a -- b = 5`", &[
        (r"^traffic\s+(?:from\s+|between\s+)?(NAME)(?:\s*--\s*|\s+(?:and\s+)?|,\s*)(NAME)\s*[\s:=]\s*([\d.]+)$",
            To("traffic $1 -- $2 = $3")),
        (r"^traffic\s+(?:from\s+)?(NAME)(?:\s*->\s*|\s+to\s+)(NAME)\s*[\s:=]\s*([\d.]+)$",
            To("traffic $1 -> $2 = $3")),
    ]),
    ("`let` binds a variable, each time", &[
        (r"^(?:(?:var|const|set)\s+)?(\w+)\s*(?::=|=)\s*([^=].*)$", By(binding)),
        (r"^(?:let\s+)?(\w+)\s*([-+*/])=\s*(.*)$", By(update)),
    ]),
    ("`help` lists the analyses", &[
        (r"(^|= |print |assert )(?:availability|probability|connectivity|rel)([\s(])",
            To("${1}reliability$2")),
        (r"(^|= |print |assert )unavailability([\s(])", To("${1}unreliability$2")),
        (r"^(?:min_?cuts?|cut_?sets?|cut)\b", To("cuts")),
        (r"^(?:min_?paths?|path_?sets?|path)\b", To("paths")),
        (r"^(?:simulate|monte_?carlo)\b", To("estimate")),
        (r"^(?:birnbaum|criticality|fussell[-_]?vesely)\b", To("importance")),
        (r"^(?:compute|calculate|calc|find|get|show|what is(?: the)?)\s+(ASK)\b", To("$1")),
    ]),
    ("a target is `s to t`, `{a, b, c}` or `all`", &[
        (r"\b(ASK)\s*\(\s*\)", To("$1 all")),
        (r"\b(ASK)\s*\(([^()]*)\)", To("$1 $2")),
        (r"\b(ASK)\s+(?:(?:of|for|from|between)\s+)+(?:the\s+)?", To("$1 ")),
        (r"\b(ASK) (?:network|graph|all nodes|all[-_]terminal|everything|\*)(END)", To("$1 all$2")),
        (r"\b(ASK) all[-_ ]pairs\b", To("$1 pairs")),
        (r"^(ASK)($|\s+(?:CLAUSE)\b.*)", By(whole_network)),
        (r"\b(ASK)\s*[\[{](NAME(?:\s*[,\s]\s*NAME)*)[\]}]",
            By(|found| format!("{} {{{}}}", &found[1], listed(&found[2])))),
        (r"\b(ASK) (NAME(?:\s*,\s*NAME){2,})(END)", To("$1 {$2}$3")),
        (r"\b(ASK) (NAME)(?:\s*(?:->|--|-|,)\s*|\s+(?:and\s+)?)(NAME)(END)", By(pair)),
        (r"\b(ASK NAME to (?:any )?)[\[({](NAME(?:\s*[,\s]\s*NAME)*)[\])}]",
            By(|found| format!("{}{{{}}}", &found[1], listed(&found[2])))),
        (r"^(ASK NAME to )(?:any )?(NAME(?:\s+or\s+NAME)+)(END)",
            By(|found| format!("{}any {{{}}}{}", &found[1], listed(&found[2]), &found[3]))),
        (r"^(ASK NAME to (?:any )?)(NAME(?:(?:\s*,\s*|\s+and\s+)NAME)+)(END)",
            By(|found| format!("{}{{{}}}{}", &found[1], listed(&found[2]), &found[3]))),
    ]),
    ("the target is `supply from {a, b} weight .load`, before any clause", &[
        (r"\b(ASK supply) ((?:CLAUSE)\b.*?) ((?:from|weight) .*)$", To("$1 $3 $2")),
        (r"\b(supply from )(NAME(?:\s*,\s*NAME)+)", By(|found| format!("{}{{{}}}", &found[1], listed(&found[2])))),
        (r"\b(supply\b.* weight )([A-Za-z_])", To("$1.$2")),
    ]),
    ("conditions look like `given e1 down, a up`", &[
        (r"\b(ASK .*?),?\s+(?:without|excluding|except)\s+(.*?)(END)", To("$1 given $2 down$3")),
        (r"\b(ASK .*?),?\s+(?:if|when|with|assuming|\|)\s+(.*(?:down|up|fail\w*|broken|works|working)\b)",
            To("$1 given $2")),
        (r"\bgiven (.*?)(END)", By(conditions)),
    ]),
    ("`help clauses` lists what may follow a target", &[
        (r"\b(ASK .*?),?\s+(top|order|within|demand|using)\s*(?:<=|[=:])\s*", To("$1 $2 ")),
        (r"\b(ASK .*?),\s*(CLAUSE)\b", To("$1 $2")),
        (r"\b(ASK .*) (?:limit|first|head) (\d)", To("$1 top $2")),
        (r"\b(ASK .*) (top|order)(\d)", To("$1 $2 $3")),
        (r"\b(ASK .*) (?:exactly|exact\s*=\s*true)", To("$1 exact")),
        (r"\b(ASK .*) (?:via|using) routes?\b", To("$1 via routes")),
    ]),
];

/// These fit too much to be applied to every line, so each is tried only on its own, and last.
#[rustfmt::skip]
pub(super) const GUESSES: &[RewriteRule] = &[
    ("a name with spaces needs quotes", &[
        ("WORD(?: WORD)+", By(quote_words)),
    ]),
    ("`set` changes a link or a node, and `node` declares a new one", &[
        (r"^(NAME)\s*\[(\w+)\s*=\s*(.*)\]$", To("set $1 [$2 = $3]")),
    ]),
    ("a link is `a -- b`, and a name with spaces needs quotes", &[
        (r"^(WORD(?: WORD)*)\s*,\s*(WORD(?: WORD)*)\s*,\s*(0\.\d+|[\d.]+%)$", To(r#""$1" -- "$2" [p = $3]"#)),
    ]),
    ("`let` needs an `=`", &[
        (r"^let (\w+) ([^=].*)", To("let $1 = $2")),
    ]),
    ("a comma stands between values", &[
        (r#"^(print .*?"\d+")\s*(?:\+\s*|\s)(\S)"#, To("$1, $2")),
        (r#"^(assert .*[^,\s]) ("\d+")$"#, To("$1, $2")),
    ]),
    ("text needs quotes", &[
        (r"(\[(?:.*, )?\w+ = )([A-Za-z]\w*)([,\]])", To(r#"$1"$2"$3"#)),
    ]),
];
