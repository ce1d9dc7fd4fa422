//! Files as planners and other programs write them, and the options of `load`.

use std::io::Write;

use rust_xlsxwriter::{Format, Workbook};

use crate::support::{Folder, Run, root};

const PAIR: &str = "a -- b [p = 0.9]; b -- c [p = 0.8]";

/// The links that a file gives, as `save` writes them, and the run that loaded it.
fn loaded(name: &str, content: impl AsRef<[u8]>, options: &str) -> (String, Run) {
    let folder = Folder::new();
    let run = folder
        .write(name, content)
        .write("out.nrl", "")
        .run(&[], &format!("load \"{name}\" {options}; save \"out.nrl\""));
    let saved = folder.read("out.nrl");
    let lines =
        saved.lines().filter_map(|line| line.strip_prefix("  ")).filter(|line| !line.starts_with("node "));
    (lines.collect::<Vec<_>>().join("; "), run)
}

/// Each case is a file's name and text, the options, the links, and words that the messages must hold.
#[track_caller]
fn check(cases: &[[&str; 5]]) {
    for [name, content, options, links, says] in cases {
        let (got, run) = loaded(name, content, options);
        assert_eq!(got, *links, "{content}\n{}", run.stderr);
        assert_eq!(run.status, if links.is_empty() { 2 } else { 0 }, "{content}\n{}", run.stderr);
        assert!(
            run.stderr.contains(says) && (!says.is_empty() || !run.stderr.contains("warning")),
            "{content}\n{}",
            run.stderr
        );
    }
}

#[test]
fn the_usual_names_for_ends_are_found() {
    for ends in [
        "A-End,Z-End",
        "Site A,Site B",
        "from_bus,to_bus",
        "fbus,tbus",
        "Node1,Node2",
        "src,dst",
        "Origin,Destination",
        "SOURCE,DEST",
        "FromNodeId,ToNodeId",
        "Start node,End node",
        "u,v",
        "A end site,B end site",
        "Endpoint 1,Endpoint 2",
        "Local Device,Remote Device",
    ] {
        let [from, to] = ends.split(',').collect::<Vec<_>>()[..] else { unreachable!() };
        check(&[[
            "a.csv",
            &format!("Links of 2026\np,{to},{from}\n0.9,b,a\n0.8,c,b"),
            "",
            PAIR,
            &format!("`{from}` and `{to}`"),
        ]]);
    }
    check(&[
        [
            "a.csv",
            "From Bus,To Bus,From Name,To Name\n1,2,a,b",
            "",
            "1 -- 2 [\"From Name\" = \"a\", \"To Name\" = \"b\"]",
            "source = \"From Name\"",
        ],
        [
            "a.csv",
            "source,x1,x2\nGIS,a,b",
            "[source = \"X1\", target = \"x2\"]",
            "a -- b [source = \"GIS\"]",
            "",
        ],
        ["a.csv", "UID,from,to,name\nL1,a,b,north", "[name = \"UID\"]", "L1: a -- b [name = \"north\"]", ""],
        ["a.csv", "left,right\na,b", "", "", "[source = \"left\", target = \"right\"]"],
        ["a.csv", "left,right\na,b", "[source = \"lefft\", target = \"right\"]", "", "did you mean `left`"],
        ["a.csv", "node1,node2\nnode2,node3", "", "", "columns = [\"source\", \"target\"]"],
    ]);
}

#[test]
fn a_first_line_is_a_link_only_where_it_can_be_one() {
    let numbered = "1 -- 2 [p = 0.9]; 2 -- 3 [p = 0.8]";
    check(&[
        ["a.txt", "node1 node2\na b 0.9\nb c 0.8", "", PAIR, "`node1` and `node2`"],
        ["a.txt", "left right km\na b 5", "", "a -- b [km = 5]", "`left` and `right`"],
        ["a.txt", "node1 node2\nnode3 node4", "", "node1 -- node2; node3 -- node4", ""],
        [
            "a.txt",
            "source target 0.9\ntarget x 0.8",
            "",
            "source -- target [p = 0.9]; target -- x [p = 0.8]",
            "",
        ],
        ["a.txt", "left right\n1 2", "", "left -- right; 1 -- 2", "looks like a header"],
        ["a.txt", "3 2\n1 2 0.9\n2 3 0.8", "", numbered, "is skipped"],
        ["a.txt", "3\n2\n1 2 0.9\n2 3 0.8", "", numbered, "is skipped"],
        ["a.txt", "5 2\n1 2 0.9\n2 3 0.8", "", numbered, "2 nodes more"],
        ["a.txt", "3 2\n1 2\n1 3", "", "3 -- 2; 1 -- 2; 1 -- 3", "may count"],
        ["a.csv", "1;2;0,9\n2;3;0,8", "", numbered, "no header"],
        ["a.csv", "1,2,90", "", "", "columns = [\"source\", \"target\", \"km\"]"],
        ["a.txt", "x 0.9 a b\ny 0.8 b c", "[columns = [\"\", \"p\", \"from\", \"to\"]]", PAIR, ""],
        [
            "a.txt",
            "% sym\na,b,0.9\nb,c,0.8",
            "[columns = [\"from\", \"to\", \"p\"], format = \"csv\"]",
            PAIR,
            "",
        ],
    ]);
}

#[test]
fn a_hash_starts_a_comment_or_a_name() {
    check(&[
        ["a.csv", "from,to,p\na,b,0.9\n# x,y,high\n#a,c,0.1\nb,c,0.8", "", PAIR, "2 rows commented out"],
        ["a.csv", "from,to\n#7,b", "", "\"#7\" -- b", "is read as a link"],
        ["a.csv", "from,to\na,b\n\"#a\",b", "", "a -- b; \"#a\" -- b", ""],
    ]);
}

#[test]
fn headers_give_quantities_and_stay_attributes() {
    check(&[
        [
            "a.csv",
            "from;to;Availability%\na;b;99,999",
            "",
            "a -- b [\"Availability%\" = 99.999, p = 0.99999]",
            "gives `p`",
        ],
        [
            "a.csv",
            "from,to,MTBF (months),mttr_d\na,b,2,12 h",
            "",
            "a -- b [\"MTBF (months)\" = 2, mttr_d = \"12 h\", mtbf = 1460, mttr = 12]",
            "",
        ],
        ["a.csv", "from,to,FIT\na,b,500", "", "a -- b [FIT = 500, failure_rate = 5e-7]", ""],
        [
            "a.gml",
            "graph [ node [ id 1 ] edge [ source 1 target 1 mttf_years 2 ] ]",
            "",
            "1 -- 1 [mttf_years = 2, mttf = 17520]",
            "",
        ],
        [
            "a.csv",
            "from,to,p,mtbf_h,mttr_h\na,b,0.5,9,1",
            "",
            "a -- b [p = 0.5, mtbf_h = 9, mttr_h = 1]",
            "`p` is given too",
        ],
        ["a.csv", "from,to,mtbf_h\na,b,9", "", "a -- b [mtbf_h = 9]", "no `mttr` beside it"],
        [
            "a.csv",
            "from,to,MTTR (shifts)\na,b,9",
            "",
            "a -- b [\"MTTR (shifts)\" = 9]",
            "`shifts` is no unit",
        ],
        ["a.csv", "from,to,avail\na,b,99.9", "", "a -- b [avail = 99.9]", "cannot be one"],
        ["a.csv", "from,to,failure_rate\na,b,0.1", "", "a -- b [failure_rate = 0.1]", "counts per hour"],
        ["a.csv", "from,to,Availability (%)\na,b,0.9", "", "a -- b [p = 0.009]", "decimal fraction"],
        ["a.csv", "from,to,MTBF\na,b,5%", "", "", "must be a time"],
        ["a.csv", "from;to;capacity\na;b;2,5 Gbps", "", "a -- b [capacity = 2500000000]", ""],
        [
            "a.csv",
            "from,to,capacity\na,b,10G\nb,c,40",
            "",
            "a -- b [capacity = 10000000000]; b -- c [capacity = 40]",
            "some capacities have a unit",
        ],
        [
            "a.csv",
            "from,to,Shared risks\na,b,x",
            "",
            "a -- b [\"Shared risks\" = \"x\"]",
            "risks from .\"Shared risks\"",
        ],
        ["a.csv", "from;to;km\na;b;8.760", "", "a -- b [km = 8.76]", "decimal = \",\""],
        ["a.tsv", "from\tto\tmtbf\na\tb\t8.760", "", "a -- b [mtbf = 8.76]", "decimal = \",\""],
        ["a.csv", "from;to;mtbf\na;b;8,760", "", "a -- b [mtbf = 8.76]", "decimal = \".\""],
        [
            "a.csv",
            "from;to;mtbf;mttr\na;b;8.760 h;1",
            "[decimal = \",\"]",
            "a -- b [mtbf = 8760, mttr = 1]",
            "",
        ],
    ]);
}

#[test]
fn arrowheads_and_options_give_the_direction() {
    let yed = |arrows: &str| {
        format!(
            "<graphml xmlns:y='y'><graph edgedefault='directed'><node id='a'/><node id='b'/><edge source='a' target='b'><data key='g'><y:E><y:Arrows {arrows}/></y:E></data></edge></graph></graphml>"
        )
    };
    let gml = |graphics: &str| {
        format!(
            "Creator \"yFiles\" graph [ directed 1 node [ id 0 label \"g\" isGroup 1 ] node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 graphics [ {graphics} ] ] ]"
        )
    };
    check(&[
        ["a.graphml", &yed("source='none' target='none'"), "", "a -- b", "read as two-way"],
        ["a.graphml", &yed("source='delta' target='standard'"), "", "a -- b", "read as two-way"],
        ["a.graphml", &yed("source='none' target='standard'"), "", "a -> b", ""],
        ["a.graphml", &yed("source='standard' target='none'"), "", "a -> b", "not as drawn"],
        ["a.gml", &gml(""), "", "1 -- 2", "read as two-way"],
        ["a.gml", &gml("targetArrow \"standard\""), "", "1 -> 2 [graphics_targetArrow = \"standard\"]", ""],
        [
            "a.dot",
            "digraph { a -> b [arrowhead=none] # c\n b -> c [dir=both, arrowtail=none] }",
            "",
            "a -- b [arrowhead = \"none\"]; b -> c [arrowtail = \"none\"]",
            "",
        ],
        [
            "a.dot",
            "graph { a -- b [key=0]; b -- a [key=0, p=0.5]; a -- b [key=1] }",
            "",
            "a -- b [key = 0, p = 0.5]; a -- b [key = 1]",
            "`key` is the same",
        ],
        ["a.txt", "a b", "[directed = true]", "a -> b", ""],
        ["a.txt", "a b\nb a", "", "a -- b; b -- a", "twins = \"merge\""],
        ["a.txt", "a b\nb a", "[twins = \"keep\"]", "a -- b; b -- a", ""],
        [
            "a.dot",
            "digraph { a -> b [p=0.9]; a -> b [p=0.5]; b -> a [q=0.1]; b -> c }",
            "[twins = \"merge\"]",
            "a -- b [p = 0.9]; a -> b [p = 0.5]; b -> c",
            "",
        ],
        ["a.txt", "a b 0.9\nb a 0.8", "[twins = \"merge\"]", "", "disagree on their probability"],
    ]);
    assert!(!loaded("a.gml", gml(""), "").1.stderr.contains("separate"));
}

#[test]
fn other_programs_files_give_the_same_links() {
    check(&[
        ["a.edgelist", "a b {'p': np.float64(0.9), 'x y': None}\nb c {'p': 0.8}", "", PAIR, ""],
        [
            "a.txt",
            "(0, 0) (0, 1) {'note': 'a, \\'b\\': }'}",
            "",
            "\"(0, 0)\" -- \"(0, 1)\" [note = \"a, 'b': }}\"]",
            "",
        ],
        [
            "a.json",
            r#"{"nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}], "links": [{"source": 0, "target": 1, "p": 0.9}, {"source": 1, "target": 2, "p": 0.8}]}"#,
            "",
            PAIR,
            "",
        ],
        [
            "a.json",
            r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": "a", "target": "b"}]}"#,
            "",
            "a -- b",
            "",
        ],
        [
            "a.json",
            r#"{"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 0, "target": 1}]}"#,
            "",
            "1 -- 2",
            "not as ids",
        ],
        [
            "a.cyjs",
            r#"{"elements": [{"data": {"id": "g"}}, {"data": {"id": "1", "name": "a", "parent": "g"}}, {"data": {"id": "b"}}, {"data": {"source": "1", "target": "b"}, "selected": false}]}"#,
            "",
            "a -- b",
            "",
        ],
        [
            "a.gexf",
            "<gexf><graph defaultedgetype='directed'><attributes class='edge'><attribute id='0' title='p' type='float'><default>0.8</default></attribute></attributes><nodes><node id='0' label='a'/><node id='b'/><node id='c'/></nodes><edges><edge source='0' target='b' type='mutual'><attvalues><attvalue for='0' value='0.9'/></attvalues></edge><edge source='b' target='c'/></edges></graph></gexf>",
            "",
            "a -- b [p = 0.9]; b -> c [p = 0.8]",
            "",
        ],
        [
            "a.xml",
            "<network><networkStructure><nodes><node id='a'/><node id='b'/></nodes><links><link id='L'><source>a</source><target>b</target><preInstalledModule><capacity>40.0</capacity></preInstalledModule></link></links></networkStructure><demands><demand><source>a</source><target>b</target><demandValue> 2 </demandValue></demand></demands></network>",
            "",
            "L: a -- b [capacity = 40]; traffic a -- b = 2",
            "",
        ],
        [
            "a.tntp",
            "<NUMBER OF LINKS> 1\n<FIRST THRU NODE> 2\n~ \tInit node \tTerm node \tFree Flow Time (min)\t;\n\t1\t2\t6\t;",
            "",
            "1 -> 2 [free_flow_time = 6]",
            "through traffic",
        ],
        ["a.tntp", "<NUMBER OF ZONES> 2\nOrigin 1\n2 : 5.0;", "", "", "load traffic \"a.tntp\""],
        ["a.txt", "graph { a -- b [p=0.9]; b -- c [p=0.8] }", "", PAIR, "by its content"],
        ["a.xls", "from\tto\tp\na\tb\t0.9\nb\tc\t0.8", "", PAIR, ""],
        ["a.csv", ";a;b;c\nc;0;0,8;1\nb;0,9;;0,8\na;1;0,9", "", PAIR, "adjacency matrix"],
        ["a.csv", ",source,target\nsource,0,1\ntarget,0,0", "", "source -> target", "not symmetric"],
        ["a.txt", "0 1 0\n1 0 1\n0 1 0", "", "1 -- 2; 2 -- 3", "numbered from 1"],
        ["a.csv", ",a,b\na,0,12\nb,12,0", "", "", "or probabilities"],
    ]);
}

#[test]
fn what_only_looks_like_an_end_or_a_number_is_not_taken_for_one() {
    let chain = "A -- B; B -- C";
    check(&[
        ["a.csv", "A,B,C\n0,1,0\n1,0,1\n0,1,0", "", chain, "adjacency matrix"],
        ["a.csv", "Ring,2026\n,,A,B,C\n,A,X,1,\n,B,1,X,1\n,C,NaN,1,X\n# end", "", chain, "adjacency matrix"],
        ["a.csv", ",A,B,C\nA,0,1,0\nB,1,0,1\nC,0,1,0\nTotal,1,2,1", "", "", "no column has this name"],
        ["a.csv", ",a,b\na,0,0.7\nb,0.75,0", "[directed = false]", "", "two probabilities"],
        ["a.csv", "From,2024-01-01,To,2024-12-31\nA-End,Z-End,p\na,b,0.9\nb,c,0.8", "", PAIR, "`A-End`"],
        [
            "a.csv",
            "From Node,To Node,From,To\na,b,2020-01-01,2025-01-01",
            "",
            "a -- b [From = \"2020-01-01\", To = \"2025-01-01\"]",
            "`From Node`",
        ],
        ["a.csv", "from,to,SRLG\na,b,\"1,2\"", "", "a -- b [SRLG = \"1,2\"]", "risks from"],
        [
            "a.csv",
            "from,to,km,ports\na,b,12.345,\"1,2\"",
            "",
            "a -- b [km = 12.345, ports = 1.2]",
            "read as a decimal",
        ],
        ["a.csv", "from;to;lat;p\na;b;52.520;0,9", "", "a -- b [lat = 52.52, y = 52.52, p = 0.9]", ""],
        [
            "a.csv",
            "from,to,mtbf,MTTR (hh:mm)\na,b,9,04:30",
            "",
            "a -- b [mtbf = 9, \"MTTR (hh:mm)\" = \"04:30\", mttr = 4.5]",
            "",
        ],
        ["a.csv", "from,to,MTBF (months)\na,b,2", "", "a -- b [\"MTBF (months)\" = 2]", "* 730 * 1 h"],
        ["a.csv", "from,to\na,#N/A", "", "", "spreadsheet's error"],
        ["a.csv", "id,one,two\nx,a,b\ny,b,c", "", "", "[source = \"one\", target = \"two\"]"],
        ["a.csv", "a,b,0.9", "", "", "\"target\", \"p\"]"],
        ["a.txt", "a, b\nb, c", "", "", "columns ="],
        ["a.txt", "Hub\tRouter 1\nHub\tb", "", "Hub -- \"Router 1\"; Hub -- b", ""],
        ["a.txt", "# a\nb 0.9", "", "b -- \"0.9\"", "looks like a value"],
        ["a.txt", "a,b,{'p': 0.9}\nb,c,{'p': 0.8}", "", PAIR, ""],
        [
            "a.json",
            r#"{"nodes": [{"name": "1"}, {"name": "2"}, {"name": "0"}], "links": [{"source": "1", "target": "2"}]}"#,
            "",
            "1 -- 2",
            "",
        ],
        [
            "a.json",
            r#"[{"data": {"id": "1", "label": "a"}}, {"data": {"source": "1", "target": "1"}}]"#,
            "",
            "a -- a",
            "",
        ],
    ]);
}

#[test]
fn merged_cells_count_for_each_row_and_formulas_need_their_values() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet
        .write_row(0, 0, ["from", "to", "q", "km"])
        .unwrap()
        .write_row(1, 0, ["a", "b"])
        .unwrap()
        .write_row(2, 0, ["b", "c"])
        .unwrap();
    sheet
        .merge_range(1, 2, 2, 2, "", &Format::new())
        .unwrap()
        .write(1, 2, 0.125)
        .unwrap()
        .write_formula(1, 3, "=1+1")
        .unwrap();
    let (links, run) = loaded("a.xlsx", book.save_to_buffer().unwrap(), "");
    assert_eq!(links, "a -- b [q = 0.125, km = 0]; b -- c [q = 0.125]");
    run.fails_with(0, "may never have been worked out");
}

#[test]
fn an_option_that_would_do_nothing_is_refused() {
    check(&[
        ["a.csv", "from,to\na,b", "[sheet = \"x\"]", "", "`sheet` has no meaning"],
        ["a.dot", "graph { a -- b }", "[source = \"x\"]", "", "`source` has no meaning"],
        ["a.nrl", "a -- b", "[directed = true]", "", "for a script"],
        ["a.csv", "from,to\na,b", "[directd = true]", "", "did you mean `directed`"],
        ["a.csv", "from,to\na,b", "[twins = true]", "", "\"merge\" or \"keep\""],
        ["a.csv", "from,to\na,b", "[encoding = \"klingon\"]", "", "no encoding"],
        ["a.list", "a b", "", "", "format = \"csv\""],
    ]);
}

#[test]
fn a_name_comes_before_an_id_which_still_finds_its_node() {
    let folder = Folder::new();
    folder.write("g.gml", "graph [ node [ id 0 name \"1\" ] node [ id 1 name \"b\" city \"Bonn\" ] node [ id 2 name \"c\" ] edge [ source 0 target 1 ] ]");
    let script =
        "load \"g.gml\"; 2 -- 0 [p = 0.5]; set 2 [k = 7]; print links, ({2}).k; remove c; 2 -- b; print nodes
        save \"h.graphml\"; load \"h.graphml\"; print nodes; load \"g.gml\" [name = \"city\"]; print nodes";
    assert_eq!(folder.run(&[], script).stdout, "[1--b, c--1] [7]\n[1, b, 2]\n[1, b, 2]\n[0, Bonn, 2]\n");
}

#[test]
fn legacy_encodings_are_found_or_named() {
    let saved = |text: &str, label: &str| {
        encoding_rs::Encoding::for_label(label.as_bytes())
            .unwrap()
            .encode(&format!("from,to\n{text}"))
            .0
            .into_owned()
    };
    for (text, label) in [
        ("서울,부산\n부산,대전", "euc-kr"),
        ("東京,大阪\n大阪,ふくおか", "shift_jis"),
        ("北京,上海\n上海,广州", "gbk"),
        ("Москва,Казань\nКазань,Омск", "windows-1251"),
        ("Liège,Köln\nKöln,Århus", "windows-1252"),
    ] {
        assert_eq!(loaded("a.csv", saved(text, label), "").0, text.replace(',', " -- ").replace('\n', "; "));
    }
    let polish = saved("Łódź,Poznań\nPoznań,Gdańsk", "windows-1250");
    loaded("a.csv", &polish, "").1.fails_with(0, "encoding = \"windows-1250\"");
    assert_eq!(loaded("a.csv", &polish, "[encoding = \"cp1250\"]").0, "Łódź -- Poznań; Poznań -- Gdańsk");
}

fn workbook() -> Vec<u8> {
    let mut book = Workbook::new();
    book.add_worksheet()
        .set_name("Cover")
        .unwrap()
        .write(0, 0, "Ring, 2026")
        .unwrap()
        .write(1_000_000, 16_000, "end")
        .unwrap();
    let sites = book.add_worksheet().set_name("Sites").unwrap();
    sites
        .write_row(0, 0, ["Site", "load"])
        .unwrap()
        .write_row(1, 0, [101, 5])
        .unwrap()
        .write_row(2, 0, [102, 7])
        .unwrap();
    let links = book.add_worksheet().set_name("Links").unwrap();
    links
        .write(0, 1, "Circuits")
        .unwrap()
        .write_row(2, 1, ["Site A", "Site B", "Availability\n(%)", "km"])
        .unwrap();
    links.write(3, 1, 101).unwrap().write(3, 2, "Köln").unwrap().write(3, 4, 8.765).unwrap();
    links.write_with_format(3, 3, 0.999, &Format::new().set_num_format("0.0%")).unwrap();
    links.write(4, 1, "Köln").unwrap().write_row(4, 2, [102, 50, 12]).unwrap();
    book.save_to_buffer().unwrap()
}

#[test]
fn a_workbook_is_read_from_the_sheet_that_fits() {
    let links = "101 -- Köln [p = 0.999, km = 8.765]; Köln -- 102 [p = 0.5, km = 12]";
    assert_eq!(loaded("a.xlsx", workbook(), "[decimal = \",\"]").0, links);
    assert_eq!(loaded("a.csv", workbook(), "[sheet = \"links\"]").0, links);
    for name in ["ring.xls", "ring.ods"] {
        assert_eq!(
            loaded(name, std::fs::read(root().join("tests/workbooks").join(name)).unwrap(), "").0,
            links
        );
    }
    loaded("a.xlsx", workbook(), "[sheet = \"Lnks\"]").1.fails_with(2, "did you mean `Links`");
    loaded("a.xlsx", &workbook()[..900], "").1.fails_with(2, "no workbook");
    let run = Folder::new()
        .write("a.xlsx", workbook())
        .run(&[], "load \"a.xlsx\"; load nodes \"a.xlsx\"; print (nodes where has(.load)).load");
    assert_eq!(run.stdout, "[5, 7]\n", "{}", run.stderr);
}

#[test]
fn a_merged_cell_of_an_open_document_counts_for_each_row() {
    let text = |text: &str, more: &str| {
        format!(
            "<table:table-cell office:value-type=\"string\" {more}><text:p>{text}</text:p></table:table-cell>"
        )
    };
    let gap = "<table:table-cell table:number-columns-repeated=\"2\"/>".to_owned();
    let rows = [
        [gap.clone(), text("from", ""), text("to", ""), text("q", "")],
        [gap.clone(), text("a", ""), text("b", ""), text("0.25", "table:number-rows-spanned=\"2\"")],
        [gap.clone(), text("b", ""), text("c", ""), "<table:covered-table-cell/>".to_owned()],
        [gap, text("c", ""), text("d", ""), String::new()],
    ];
    let content = format!(
        "<office:document-content xmlns:office=\"urn:oasis:names:tc:opendocument:xmlns:office:1.0\"
           xmlns:table=\"urn:oasis:names:tc:opendocument:xmlns:table:1.0\"
           xmlns:text=\"urn:oasis:names:tc:opendocument:xmlns:text:1.0\"><office:body><office:spreadsheet>
         <table:table table:name=\"Links\">
         <table:table-row table:number-rows-repeated=\"3\"><table:table-cell/></table:table-row>{}</table:table>
         </office:spreadsheet></office:body></office:document-content>",
        rows.map(|cells| format!("<table:table-row>{}</table:table-row>", cells.concat())).concat()
    );
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, part) in [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest/>"),
        ("content.xml", &content),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        std::io::Write::write_all(&mut archive, part.as_bytes()).unwrap();
    }
    let workbook = archive.finish().unwrap().into_inner();
    assert_eq!(loaded("a.ods", workbook, "").0, "a -- b [q = 0.25]; b -- c [q = 0.25]; c -- d");
}

#[test]
fn a_workbook_that_unpacks_past_the_limit_is_refused() {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive
        .start_file("xl/workbook.xml", zip::write::SimpleFileOptions::default().compression_level(Some(1)))
        .unwrap();
    (0..257).for_each(|_| archive.write_all(&[b' '; 1_000_000]).unwrap());
    loaded("a.xlsx", archive.finish().unwrap().into_inner(), "").1.fails_with(2, "once it is unpacked");
}

#[test]
fn a_table_of_nodes_adds_attributes() {
    let folder = Folder::new();
    let run = |content: &str, options: &str| {
        folder
            .write("n.csv", content)
            .run(&[], &format!("{PAIR}; load nodes \"n.csv\" {options}; print reliability a to c"))
    };
    for (content, options) in [
        ("Sites\n\nId;Name;Availability (%)\nb;Bonn;50\nc;Celle;\n# a;Aachen;1", ""),
        ("zone,site,q\n1,b,0.5", "[name = \"site\"]"),
        ("b,0.5", "[columns = [\"name\", \"p\"]]"),
        ("site,up\nb,0.5", "[columns = [\"name\", \"p\"]]"),
        ("# made by x, 2024\nname,p\nb,0.5", ""),
        ("Node p x ;\nb 0.5 3 ;", ""),
    ] {
        let run = run(content, options);
        assert_eq!(run.stdout, "0.36\n", "{content}\n{}", run.stderr);
    }
    for (content, status, says) in [
        ("name,p\nb,1\nb,0.5", 2, "two rows"),
        ("name,p\nb,1\nd,0.5", 0, "without links"),
        ("zone,site\n1,b", 2, "name = \"site\""),
        ("b,0.5", 2, "columns = "),
        ("from,to\na,b", 2, "table of links"),
    ] {
        run(content, "").fails_with(status, says);
    }
}

#[test]
fn traffic_takes_options_and_comes_from_other_formats() {
    let folder = Folder::new();
    for (name, content, options) in [
        ("t.tntp", "<NUMBER OF ZONES> 2\n\nOrigin \t1\n 1 : 0.0; 2 : 1500.0;", ""),
        ("t.csv", "Origin,Destination,km,Traffic (Gbps)\n1,2,3,1500", ""),
        ("t.csv", "x;y;n\n1;2;1.500", "[source = \"x\", target = \"y\", decimal = \",\"]"),
        ("t.csv", "1500,1,2", "[columns = [\"traffic\", \"from\", \"to\"]]"),
    ] {
        let results = folder
            .write(name, content)
            .json(&format!("1 -> 2 [p = 0.5]; load traffic \"{name}\" {options}; reliability traffic"));
        assert_eq!(results[0]["delivered"], 750.0, "{content}");
    }
}

#[test]
fn text_that_spells_a_number_is_one_in_arithmetic() {
    let script = "a -- b [length = \"90.0\", chance = \" 0.5\"]; set links where .length > 9 and .length == 90 [p = .chance]
        print sum(links.length) / 2, reliability all, \"10\" < \"9\"";
    assert_eq!(crate::support::text(script), "45 0.5 true\n");
}

#[test]
fn a_target_that_cannot_work_says_why() {
    for (question, says) in [
        ("reliability a to c", "directed = false"),
        ("cuts {a, b}", "no path leads from `a` to `b`"),
        ("reliability c to any {y, z}", "a misspelt name"),
        ("paths 3 of all", "no 3 of these nodes"),
        ("reliability supply from a", "directed = false"),
        ("traffic a -> c = 1; reliability traffic", "some pairs"),
        ("reliability c to a demand 2", "cannot carry 2"),
        ("route r: c -> b; reliability c to a via routes", "no chain of routes"),
    ] {
        crate::support::run(
            &[],
            &format!("default links [p = 0.9, capacity = 1]; c -> b -> a; y -- z; {question}"),
        )
        .fails_with(0, says);
    }
}

#[test]
fn other_readers_get_one_type_for_each_key_and_entities_by_name() {
    let folder = Folder::new();
    folder.json("\"R&D\" -- b [k = 1, capacity = inf]; b -- c [k = \"x\"]; save \"a.graphml\"; save \"a.gml\"; save \"a.json\"");
    assert_eq!(folder.read("a.graphml").matches("attr.name=\"k\"").count(), 1);
    assert!(
        folder.read("a.gml").contains("\"R&amp;D\"") && folder.read("a.json").contains("\"capacity\": 1e999")
    );
}
