//! Spreadsheets in which a row, a column or a cell's look could be taken for something else.

use rust_xlsxwriter::{Format, Workbook};

use crate::support::{Folder, Run};

const CHAIN: &str = "1 -- 2 -- 3 -- 4 [p = 0.5]";

fn with_file(content: impl AsRef<[u8]>, script: &str) -> Run {
    Folder::new().write("t.csv", content).run(&[], script)
}

#[track_caller]
fn prints(run: &Run, text: &str, says: &str) {
    assert_eq!(run.stdout.trim(), text, "{}", run.stderr);
    assert!(
        run.stderr.contains(says) && (!says.is_empty() || !run.stderr.contains("warning")),
        "{}",
        run.stderr
    );
}

#[test]
fn a_table_of_nodes_keeps_its_header_and_doubts_row_numbers() {
    let script = format!("{CHAIN}; load nodes \"t.csv\"; print (nodes where has(.load)).name");
    for (file, loaded, says) in [
        (",bus,load\n0,2,10\n1,3,20\n2,4,30", "[2, 3, 4]", ""),
        (",load\n2,10\n4,30", "[2, 4]", ""),
        ("Bus,ID,load\n2,1,10\n3,2,20\n4,3,30", "[1, 2, 3]", "name = \"Bus\""),
        ("No,Bus,load\n1,2,10\n2,3,20\n3,4,30", "[1, 2, 3]", "name = \"Bus\""),
        (",bus,load\n1,2,10\n2,3,20\n3,4,30\n4,1,5\n", "[1, 2, 3, 4]", ""),
        ("id,load\n1,2\n2,3", "[1, 2]", ""),
        (",load\n1,2\n2,3\n3,4", "[1, 2, 3]", ""),
        (",load\nX,50\n2,10", "[2, X]", "`X` is not in the network"),
        (",Node,load\n1,3,10\n2,6,20\n3,7,30", "[3, 6, 7]", "`6` is not in the network"),
        ("id,bus,load\n1,2,10\n2,2,20\n3,4,30", "[1, 2, 3]", "name = \"bus\""),
    ] {
        prints(&with_file(file, &script), loaded, says);
    }
    for (file, says) in [
        ("Site,load,\n1,10,check\n2,20,", "no header above it"),
        ("Site,load,\nX,10,new\n2,20,", "no header above it"),
        ("7,1,0.9\n8,2,0.8", "expected a header"),
        ("Site,MTBF\n,years\n1,2", "move them into the header"),
    ] {
        with_file(file, &script).fails_with(2, says);
    }
}

#[test]
fn traffic_is_not_taken_from_a_column_that_only_describes_it() {
    for (file, options, total, says) in [
        ("Demand ID,From,To,Traffic (Gbps)\n1,1,2,100", "", "50", ""),
        ("Demand #,From,To,MW\n1,1,2,100", "", "50", "`MW` is taken as the traffic"),
        ("From,To,Traffic class,Traffic growth (%),km,Mbps\n1,2,3,4,5,100", "", "50", ""),
        ("From,To,Traffic 2025,Traffic 2030\n1,2,100,200", "", "50", "is not used"),
        ("From,To,Weight,Gbps\n1,2,100,200", "", "50", "is not used"),
        ("From,To,Value,Traffic (Gbps)\n1,2,7,100", "", "50", "is not used"),
        ("From,To,Demand (# of wavelengths),km\n1,2,100,7", "", "50", ""),
        ("From,To,Demand year,MW\n1,2,2030,100", "", "50", ""),
        ("From,To,Traffic share,Bandwidth\n1,2,100,7", "", "50", "is not used"),
        (
            "From,To,Traffic 2025,Traffic 2030\n1,2,100,200",
            "[columns = [\"from\", \"to\", \"\", \"traffic\"]]",
            "100",
            "",
        ),
    ] {
        let script =
            format!("{CHAIN}; load traffic \"t.csv\" {options}; print (reliability traffic exact).delivered");
        prints(&with_file(file, &script), total, says);
    }
    let script = format!("{CHAIN}; load traffic \"t.csv\"");
    with_file("From,To,Trips,Capacity (Gbps)\n1,2,100,7", &script).fails_with(2, "cannot tell");
}

#[test]
fn doubtful_ends_and_second_headers_are_pointed_out() {
    let script = "load \"t.csv\"; print len(links)";
    for (file, says) in [
        ("From Node,To Node,From,To\nA,B,0,12\nC,D,12,30", "source = \"From Node\""),
        ("Site A,Site B,From,To\nA,B,0,12\nB,C,15,30", "source = \"Site A\""),
        ("From,To,From city,To city\na,b,Bonn,Bonn\nb,c,Bonn,Kiel", ""),
        ("Source,Target,Start,End\nA,B,2001,2005\nA,C,2002,2009", ""),
        ("From,To,km\nA,B,2\nfrom,to,miles\nB,C,9", "would count as `km`"),
        ("From,To,km\nA,B,2\nSource,Target,miles", "looks like a second header"),
        ("From,To,MTBF (h),MTTR\nA,B,9,1\nFrom,To,MTBF(h),MTTR\nB,C,9,1", ""),
        ("From,To\nA,TBD\nC,TBD", "may stand for no node"),
        ("From,To,MTBF,MTTR\nA,B,9,1\nFrom,To,mtbf,mttr\nB,C,9,1", ""),
    ] {
        prints(&with_file(file, script), "2", says);
    }
    for (file, says) in [
        ("From,To,MTBF (years),MTTR\nA,B,2,4\n\nFrom,To,MTBF (h),MTTR\nB,C,9000,4", "second header"),
        ("From,To,MTBF,MTTR\nA,B,2,4\nFrom,To,MTTR,MTBF,km\nB,C,4,9000", "second header"),
        ("From,To,MTBF,MTTR\n,,years,hours\nA,B,2,4", "move them into the header"),
    ] {
        with_file(file, script).fails_with(2, says);
    }
}

#[test]
fn risks_with_ids_like_decimals_stay_apart() {
    let risks = |key: &str| {
        let file = format!("From,To,{key}\nA,B,1.1\nA,B,1.10\nA,B,TBD");
        with_file(file, &format!("load \"t.csv\"; risks from .{key} [q = 0.1]; print len(risks)"))
    };
    prints(&risks("Duct"), "2", "stand for no risk: TBD");
    prints(&risks("Stretch"), "1", "would be one risk");
    let script = "load \"t.csv\"; risks from .Duct [q = 0.1]; print len(risks)";
    prints(&with_file("From,To,Duct\nA,B,12.0\nA,B,12\nA,B,1.1\nA,B,1.1", script), "2", "");
}

#[test]
fn a_table_warns_of_rows_of_units_and_totals() {
    let script = "print len(table(\"t.csv\"))";
    prints(&with_file("site,load\nA,3\nB,4\nTotal:,7", script), "3", "looks like a total");
    prints(&with_file("site,load\n,MW\nA,3", script), "2", "may hold units");
    prints(&with_file("site,load\nA,n/a\nSumner,3", script), "2", "");
}

#[test]
fn a_unit_that_a_cell_is_shown_with_counts() {
    let workbook = |header: &str, format: Format, is_hidden: bool| {
        let mut book = Workbook::new();
        let sheet = book.add_worksheet();
        sheet.write_row(0, 0, ["From", "To", header, "MTTR"]).unwrap().write_row(1, 0, ["A", "B"]).unwrap();
        sheet.write_with_format(1, 2, 2, &format).unwrap().write(1, 3, 4).unwrap();
        if is_hidden {
            sheet.set_row_hidden(1).unwrap();
        }
        book.save_to_buffer().unwrap()
    };
    let shown = |header: &str, format: &str| workbook(header, Format::new().set_num_format(format), false);
    let printed = |file: Vec<u8>, what: &str| {
        with_file(file, &format!("load \"t.csv\"; let e = first(links); print {what}"))
    };
    prints(&printed(shown("MTBF", "0.0\" years\""), "e.mtbf"), "17520", "");
    prints(&printed(shown("MTBF (years)", "0\" yrs (est.)\""), "e.mtbf"), "17520", "");
    prints(&printed(shown("Failure rate", "0.0\" /yr\""), "e.failure_rate * 1 year"), "2", "");
    prints(&printed(shown("km", "0\" km\""), "e.km + 1"), "3", "");
    prints(&printed(shown("Capacity", "0,\"k\""), "e.capacity"), "2", "");
    printed(shown("MTBF", "0\" moons\""), "e.mtbf").fails_with(2, "2 moons");
    prints(
        &printed(workbook("MTBF", Format::new().set_font_strikethrough(), false), "e.mtbf"),
        "2",
        "see row 2",
    );
    prints(&printed(workbook("MTBF", Format::new(), true), "e.mtbf"), "2", "hidden rows");
}

#[test]
fn a_title_hides_no_unit_and_two_units_in_a_column_are_noticed() {
    let (mut book, unit) =
        (Workbook::new(), |word: &str| Format::new().set_num_format(format!("0\" {word}\"")));
    let sheet = book.add_worksheet();
    sheet
        .write(0, 2, "Reliability")
        .unwrap()
        .write_row(1, 0, ["From", "To", "MTBF", "MTTR", "Length"])
        .unwrap();
    for (row, length) in [(2, "km"), (3, "m")] {
        sheet.write_row(row, 0, ["A", "B"]).unwrap().write_with_format(row, 2, 2, &unit("years")).unwrap();
        sheet.write(row, 3, 4).unwrap().write_with_format(row, 4, 5, &unit(length)).unwrap();
    }
    let run = with_file(book.save_to_buffer().unwrap(), "load \"t.csv\"; print links.mtbf");
    prints(&run, "[17520, 17520]", "both `km` and `m`");
}

#[test]
fn a_result_does_not_replace_the_file_of_its_network() {
    let (folder, links) = (Folder::new(), "from,to,p\na,b,0.9\n");
    folder
        .write("t.csv", links)
        .run(&[], "load \"t.csv\"; save importance all into \"./t.csv\"")
        .fails_with(2, "loaded from");
    assert_eq!(folder.read("t.csv"), links);
    folder.json("load \"t.csv\"; for i in 1..2 { save links into \"own.csv\"; load \"own.csv\" }");
}

#[test]
fn a_column_that_has_given_an_attribute_is_not_changed_in_silence() {
    let folder = Folder::new();
    folder.write("l.csv", "from,to,failure_rate_per_year,repair_hours\ns,t,1,200\n");
    folder.write("n.csv", "name,Longitude,Latitude\ns,7,50\n");
    let run = |edit: &str| folder.run(&[], &format!("load \"l.csv\"; load nodes \"n.csv\"; {edit}"));
    for (edit, counts) in [
        ("set links [repair_hours = 10]", "mttr"),
        ("set s -- t [failure_rate_per_year = 2]", "failure_rate"),
        ("set links [Repair_Hours = 10]", "mttr"),
        ("default links [repair_hours = 10]", "mttr"),
        ("node s [Longitude = 8]", "x"),
    ] {
        run(edit).fails_with(0, &format!("set `{counts}` in place of"));
    }
    for edit in ["set links [repair_hours = 10, mttr = 10]", "set links [mttr = 1]", "node t [Longitude = 8]"]
    {
        assert!(!run(edit).stderr.contains("warning"), "{edit}");
    }
}

#[test]
fn saved_text_comes_back_as_text_or_the_save_says_that_it_will_not() {
    let mut warned = Vec::new();
    for extension in ["csv", "tsv", "dot", "gml", "graphml", "json"] {
        for text in
            ["1e3", "12", "0.10", "5%", "-4", "true", "inf", "007", "1 234", "1,5", " 4", "'7", "word"]
        {
            let script = format!(
                "a -- b [code = \"{text}\", km = 1.234]; save \"m.{extension}\"; load \"m.{extension}\"
                 print first(links).code, first(links).km"
            );
            let run = Folder::new().run(&["--format", "json"], &script);
            if run.stderr.contains("cannot hold the whole model") {
                warned.push((extension, text));
            } else {
                assert_eq!(run.results(&script)[0]["values"], serde_json::json!([text, 1.234]), "{script}");
            }
        }
    }
    warned.retain(|(extension, _)| *extension != "dot");
    assert_eq!(warned, [("csv", " 4"), ("tsv", " 4")]);
}

#[test]
fn numbers_in_quotes_are_numbers() {
    let folder = Folder::new();
    folder.write("t.csv", "source;target;q;km\n\"a\";\"b\";0,1;\"1.234\"\n\"b\";\"c\";0,1;\"2,5\"\n");
    assert_eq!(folder.json("load \"t.csv\"; print links.km")[0]["values"], serde_json::json!([[1234, 2.5]]));
}
