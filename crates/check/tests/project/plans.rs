//! Plans that cannot be carried out, and sound plans that look like them, at both levels.

use stepcheck_check::{Checker, Report};
use stepcheck_schemas::{BuiltIn, Level};

use crate::{check, codes, words};

const LEVELS: [Level; 2] = [Level::Arm, Level::Mim];

/// Writes one plan at either level. The instances that a test names are below #1000.
struct Plan {
    level: Level,
    data: String,
    next: u32,
}

impl Plan {
    /// #901 and #902 are organizations, #903 a method, #905 and #906 versions of a schedule.
    fn new(level: Level) -> Plan {
        let mut plan = Plan { level, data: String::new(), next: 1000 };
        plan.both(
            "#901=ORGANIZATION($,'A');#902=ORGANIZATION($,'B');#903=ACTIVITY_METHOD('m',$,$,'');
             #904=SCHEME('s',$,$,'');#905=SCHEME_VERSION('1',$,$,'',#904);#906=SCHEME_VERSION('2',$,$,'',#904);
             #907=TIME_UNIT('day',.F.);#908=CALENDAR_DATE(2026,1,1);",
            "#901=ORGANIZATION($,'A',$);#902=ORGANIZATION($,'B',$);#903=ACTION_METHOD('m',$,'','');
             #905=ACTION_METHOD('1',$,'','scheme version');#906=ACTION_METHOD('2',$,'','scheme version');
             #907=(NAMED_UNIT(*)SI_UNIT($,.SECOND.)TIME_UNIT());#908=CALENDAR_DATE(2026,1,1);",
        );
        plan
    }

    /// `#a`, `#b` and `#c` stand for new numbers.
    fn both(&mut self, arm: &str, mim: &str) -> &mut Plan {
        let mut text = if self.level == Level::Arm { arm } else { mim }.to_owned();
        for name in ["#a", "#b", "#c"] {
            self.next += 1;
            text = text.replace(name, &format!("#{}", self.next));
        }
        self.data += &(text + "\n");
        self
    }

    fn entry(&mut self, name: u32, version: u32) -> &mut Plan {
        self.both(
            &format!("#{name}=SCHEME_ENTRY('Step {name}',$,$,'',#{version});"),
            &format!(
                "#{name}=ACTION_METHOD('Step {name}',$,'','scheme entry');
                 #a=ACTION_METHOD_RELATIONSHIP('entry of',$,#{version},#{name});"
            ),
        )
    }

    fn sequence(&mut self, name: u32, [from, to]: [u32; 2], kind: &str, lag: Option<f64>) -> &mut Plan {
        let in_mim =
            format!("#{name}=ACTION_METHOD_RELATIONSHIP('sequencing relationship','{kind}',#{from},#{to});");
        let in_arm =
            |lag: &str| format!("#{name}=SEQUENCING_RELATIONSHIP('',$,#{from},#{to},'{kind}',{lag});");
        let Some(lag) = lag else { return self.both(&in_arm("$"), &in_mim) };
        let interval = "#b=TIME_INTERVAL_WITH_BOUNDS('','',$,#908,$,#a);";
        self.both(
            &format!("#a=DURATION(#907,ANY_NUMBER_VALUE({lag:?}));{interval}{}", in_arm("#b")),
            &format!(
                "#a=TIME_MEASURE_WITH_UNIT(TIME_MEASURE({lag:?}),#907);{interval}{in_mim}
                 #c=TIME_INTERVAL_ROLE('lag',$);#9{name}00=APPLIED_TIME_INTERVAL_ASSIGNMENT(#b,#c,(#{name}));"
            ),
        )
    }

    fn project(&mut self, name: u32, id: &str, owner: u32) -> &mut Plan {
        self.both(
            &format!("#{name}=PROJECT('{id}','Project {name}',$,(#{owner}),$,$,$,$);"),
            &format!("#{name}=ORGANIZATIONAL_PROJECT('Project {name}',$,(#{owner}));#a=ID_ATTRIBUTE('{id}',#{name});"),
        )
    }

    fn projects_related(&mut self, name: u32, how: &str, [from, to]: [u32; 2]) -> &mut Plan {
        let rest = format!("PROJECT_RELATIONSHIP('{how}',$,#{from},#{to});");
        self.both(&format!("#{name}={rest}"), &format!("#{name}=ORGANIZATIONAL_{rest}"))
    }

    fn activity(&mut self, name: u32, id: &str, is_actual: bool) -> &mut Plan {
        let [arm, mim] =
            if is_actual { ["ACTIVITY_ACTUAL", "ACTION_ACTUAL"] } else { ["ACTIVITY", "EXECUTED_ACTION"] };
        self.both(
            &format!("#{name}={arm}('{id}','Work {name}',$,#903);"),
            &format!("#{name}={mim}('Work {name}',$,#903);#a=ID_ATTRIBUTE('{id}',#{name});"),
        )
    }

    fn in_project(&mut self, name: u32, project: u32, item: u32) -> &mut Plan {
        self.both(
            &format!("#{name}=PROJECT_ASSIGNMENT(#{project},'work',(#{item}));"),
            &format!(
                "#a=ORGANIZATIONAL_PROJECT_ROLE('work',$);
                 #{name}=APPLIED_ORGANIZATIONAL_PROJECT_ASSIGNMENT(#{project},#a,(#{item}));"
            ),
        )
    }

    fn scheduled(&mut self, entry: u32, activity: u32) -> &mut Plan {
        self.both(
            &format!("#a=SCHEME_ENTRY_ASSIGNMENT(#{entry},(#{activity}),'work');"),
            &format!("#a=ACTION_METHOD_ROLE('work',$);#b=APPLIED_ACTION_METHOD_ASSIGNMENT(#{entry},#a,(#{activity}));"),
        )
    }

    /// A day of March, and perhaps an hour and the hours by which its zone is ahead.
    fn date(&mut self, name: u32, item: u32, role: &str, day: u32, time: Option<(u32, i32)>) -> &mut Plan {
        let [arm, mim] =
            [format!("#a=CALENDAR_DATE(2026,3,{day});"), format!("#a=CALENDAR_DATE(2026,{day},3);")];
        let in_arm =
            |date: &str| format!("{arm}#{name}=DATE_OR_DATE_TIME_ASSIGNMENT({date},'{role}',(#{item}));");
        let Some((hour, ahead)) = time else {
            let in_mim =
                format!("{mim}#b=DATE_ROLE('{role}');#{name}=APPLIED_DATE_ASSIGNMENT(#a,#b,(#{item}));");
            return self.both(&in_arm("#a"), &in_mim);
        };
        let zone =
            format!("TIME_OFFSET({},$,{});", ahead.abs(), if ahead < 0 { ".BEHIND." } else { ".AHEAD." });
        let time = format!("#b=LOCAL_TIME({hour},$,$,#c);#9{name}01=DATE_");
        self.both(
            &format!("#c={zone}{time}TIME(#a,#b);{}", in_arm(&format!("#9{name}01"))),
            &format!(
                "{mim}#c=COORDINATED_UNIVERSAL_{zone}{time}AND_TIME(#a,#b);#9{name}02=DATE_TIME_ROLE('{role}');
                 #{name}=APPLIED_DATE_AND_TIME_ASSIGNMENT(#9{name}01,#9{name}02,(#{item}));"
            ),
        )
    }

    fn report(&self) -> Report {
        check(&Checker::new(BuiltIn::top(self.level).schema().clone()), &self.data)
    }
}

/// The plan has these warnings, and nothing else, at both levels. A code may stand without its instance.
#[track_caller]
fn assert_found(expected: &[&str], write: impl Fn(&mut Plan) -> &mut Plan) {
    for level in LEVELS {
        let report = write(&mut Plan::new(level)).report();
        let found = codes(&report);
        let fits =
            |(found, code): (&String, &&str)| format!("{found}@").starts_with(&format!("warning {code}@"));
        assert!(
            found.len() == expected.len() && found.iter().zip(expected).all(fits),
            "{level:?}:\n{}",
            words(&report)
        );
    }
}

#[test]
fn the_findings_name_the_things_of_the_plan() {
    let [arm, mim] = LEVELS.map(|level| {
        let mut plan = Plan::new(level);
        plan.entry(1, 905).entry(2, 905).entry(3, 905);
        plan.sequence(11, [1, 2], "finish to start", None).sequence(12, [2, 3], "start to start", None);
        plan.sequence(13, [3, 1], "finish to start", None);
        plan.project(21, "P", 901).project(22, "P", 901).in_project(23, 21, 21);
        plan.project(24, "Q", 901).project(25, "R", 901);
        plan.projects_related(26, "decomposition", [24, 25]).projects_related(27, "Decomposition", [25, 24]);
        plan.date(31, 1, "planned start", 9, Some((8, -5))).date(32, 1, "planned end", 2, None);
        plan.both("#41=CALENDAR_DATE(2026,2,30);#42=CALENDAR_DATE(2025,1,1);#43=PROJECT('S','Late',$,(),$,$,#908,#42);", "");
        words(&plan.report())
    });
    insta::assert_snapshot!(format!("{arm}\n{mim}"));
}

#[test]
fn a_cycle_of_sequencing_needs_time_to_pass_on_the_way_round() {
    let cases = [
        ("finish to start", "finish to start", None, true),
        ("FS", "Finish-Start", None, true),
        ("", "FinishToStart", None, true),
        ("finish to start", "start to start", None, true),
        ("finish to start", "finish to finish", None, true),
        ("finish to start", "finish to start", Some(2.), true),
        ("start to start", "start to start", Some(2.), true),
        ("finish to start", "finish to start", Some(-20.), false),
        ("start to start", "finish to finish", Some(2.), false),
        ("start to start", "start to start", None, false),
        ("finish to start", "start to finish", None, false),
        ("sequence", "/IGNORE", None, true),
        ("precedes", "depends on", None, true),
        ("finish to start", "alongside", None, false),
        ("finish to start", "FS-20d", None, false),
        ("finish to start", "starts no later than", None, false),
    ];
    for (there, back, lag, is_cycle) in cases {
        println!("{there}, {back}, {lag:?}");
        assert_found(if is_cycle { &["cycle@12"] } else { &[] }, |plan| {
            plan.entry(1, 905).entry(2, 905).sequence(11, [1, 2], there, None).sequence(12, [2, 1], back, lag)
        });
    }
    assert_found(&["cycle@11"], |plan| plan.entry(1, 905).sequence(11, [1, 1], "finish to start", None));
}

#[test]
fn only_some_relationships_of_projects_must_not_go_round() {
    for (there, back, is_cycle) in [
        ("decomposition", "decomposition", true),
        ("sequence", "sequence", true),
        ("decomposition", "sequence", false),
        ("dependency", "dependency", false),
    ] {
        assert_found(if is_cycle { &["cycle@4"] } else { &[] }, |plan| {
            plan.project(1, "P", 901).project(2, "Q", 901);
            plan.projects_related(3, there, [1, 2]).projects_related(4, back, [2, 1])
        });
    }
}

/// The plans of `testdata`, each with one text replaced.
#[track_caller]
fn changed_plans(changes: [[&str; 2]; 2]) -> String {
    let plans = LEVELS.into_iter().zip(["plan-arm.stp", "plan-mim.stp"]).zip(changes);
    let change = |((level, name), [old, new]): ((Level, &str), [&str; 2])| {
        let text = crate::testdata(name);
        assert!(text.contains(old), "{old}");
        let data = text.split_once("DATA;").unwrap().1.split_once("ENDSEC;").unwrap().0.replace(old, new);
        words(&Plan { level, data, next: 0 }.report())
    };
    plans.map(change).collect()
}

#[test]
fn a_breakdown_has_no_cycle_and_no_id_twice() {
    let cycle =
        changed_plans([["$,#231,#241,'1.2.2'", "$,#231,#212,'1.2.2'"], ["$,#339,#353)", "$,#339,#312)"]]);
    let id = changed_plans([["ELEMENT('1.2.1'", "ELEMENT('1.1.1'"], ["PRODUCT('1.2.1'", "PRODUCT('1.1.1'"]]);
    insta::assert_snapshot!(cycle + &id);
    // A document is no element of the breakdown.
    assert_eq!(
        changed_plans([["DOCUMENT('DOC-101'", "DOCUMENT('1.1'"], ["PRODUCT('DOC-101'", "PRODUCT('1.1'"]]),
        ""
    );
}

#[test]
fn an_end_is_compared_with_the_start_of_its_own_kind() {
    let cases = [
        (("planned start", 9, None), ("planned end", 8, None), true),
        (("Start date", 9, None), ("finish_date", 8, None), true),
        (("planned start", 9, None), ("planned end", 9, None), false),
        (("planned start", 9, None), ("actual end", 8, None), false),
        (("start", 9, Some((10, 1))), ("end", 9, Some((9, 1))), true),
        (("start", 9, Some((10, 1))), ("end", 9, Some((10, 1))), false),
        (("start", 9, Some((1, 9))), ("end", 8, Some((20, -5))), false),
        (("start", 9, Some((10, -5))), ("end", 9, Some((14, 1))), true),
        (("start", 9, Some((1, 9))), ("end", 8, None), false),
    ];
    for (start, end, is_reversed) in cases {
        println!("{start:?}, {end:?}");
        assert_found(if is_reversed { &["end-before-start@3"] } else { &[] }, |plan| {
            plan.activity(1, "A", false).date(2, 1, start.0, start.1, start.2).date(3, 1, end.0, end.1, end.2)
        });
    }
    // Work that was interrupted, and taken up again.
    assert_found(&[], |plan| {
        plan.activity(1, "A", false)
            .date(2, 1, "start", 1, None)
            .date(3, 1, "end", 2, None)
            .date(4, 1, "start", 9, None)
    });
    let interval = "#1=CALENDAR_DATE(2025,1,1);#2=TIME_INTERVAL_WITH_BOUNDS('','',$,#908,#1,$);";
    assert_found(&["end-before-start@2"], |plan| plan.both(interval, interval));
}

#[test]
fn a_date_that_does_not_exist_is_one_finding() {
    let arm = "#1=CALENDAR_DATE(2100,2,29);#2=CALENDAR_DATE(2000,2,29);#3=CALENDAR_DATE(2026,4,32);
        #4=PROJECT('P','',$,(),#1,#2,$,$);";
    let found =
        LEVELS.map(|level| codes(&Plan::new(level).both(arm, "#1=CALENDAR_DATE(2100,29,2);").report()));
    assert_eq!(found, [vec!["warning impossible-date@1", "error where-rule@3"], vec!["error where-rule@1"]]);
}

#[test]
fn an_assignment_is_about_others() {
    assert_found(&["self-assignment@4"], |plan| {
        plan.both(
            "#1=APPROVAL_STATUS('');#2=APPROVAL(#1,'',$,$);#3=APPROVAL_ASSIGNMENT(#2,(#4),$);
             #4=ORGANIZATION_OR_PERSON_IN_ORGANIZATION_ASSIGNMENT(#901,'owner',(#901,#4));
             #5=ORGANIZATION_OR_PERSON_IN_ORGANIZATION_ASSIGNMENT(#901,'owner',(#901));",
            "#1=ORGANIZATION_ROLE('owner');#4=APPLIED_ORGANIZATION_ASSIGNMENT(#901,#1,(#901,#4));
             #5=APPLIED_ORGANIZATION_ASSIGNMENT(#901,#1,(#901));",
        )
    });
}

#[test]
fn an_assignment_that_may_not_be_about_its_like_has_that_finding_alone() {
    let checker = Checker::new(BuiltIn::top(Level::Arm).schema().clone());
    let data = "#1=APPROVAL_STATUS('');#2=APPROVAL(#1,'',$,$);#3=APPROVAL_ASSIGNMENT(#2,(#3),$);";
    assert_eq!(codes(&check(&checker, data)), ["error select-mismatch@3"]);
}

#[test]
fn projects_may_share_an_id_where_the_file_keeps_them_apart() {
    fn twins(plan: &mut Plan, owner: u32) -> &mut Plan {
        plan.project(1, "1", 901).project(2, "1", owner).project(3, "P", 901).project(4, "Q", 901)
    }
    assert_found(&["shared-id"], |plan| twins(plan, 901));
    assert_found(&[], |plan| twins(plan, 902));
    assert_found(&[], |plan| twins(plan, 901).projects_related(5, "version", [1, 2]));
    assert_found(&[], |plan| {
        twins(plan, 901).projects_related(5, "decomposition", [3, 1]).projects_related(
            6,
            "decomposition",
            [4, 2],
        )
    });
    assert_found(&["shared-id"], |plan| {
        twins(plan, 902).projects_related(5, "decomposition", [3, 1]).projects_related(
            6,
            "decomposition",
            [3, 2],
        )
    });
    assert_found(&[], |plan| plan.project(1, "/IGNORE", 901).project(2, "/IGNORE", 901));
}

#[test]
fn so_may_activities() {
    fn twins(plan: &mut Plan) -> &mut Plan {
        plan.activity(1, "A", false).activity(2, "A", false).project(3, "A", 901).project(4, "Q", 901)
    }
    assert_found(&[], |plan| plan.activity(1, "A", false).activity(2, "A", true));
    assert_found(&[], |plan| twins(plan).in_project(5, 3, 1).in_project(6, 4, 2));
    assert_found(&["shared-id"], |plan| twins(plan).in_project(5, 3, 1).in_project(6, 3, 2));
    assert_found(&[], |plan| twins(plan).entry(5, 905).entry(6, 906).scheduled(5, 1).scheduled(6, 2));
    assert_found(&["shared-id"], |plan| {
        twins(plan).entry(5, 905).entry(6, 905).scheduled(5, 1).scheduled(6, 2)
    });
}

#[test]
fn a_very_long_cycle_is_one_finding() {
    const ENTRIES: u32 = 20_000;
    assert_found(&["cycle"], |plan| {
        for at in 0..ENTRIES {
            let pair = [at, (at + 1) % ENTRIES].map(|at| 1_000_000 + at);
            plan.entry(pair[0], 905).sequence(2_000_000 + at, pair, "finish to start", None);
        }
        plan
    });
}

#[test]
fn the_plans_of_the_manual_are_sound() {
    let page = crate::testdata("../docs/project-data.md");
    let plans: Vec<&str> =
        page.split("```step").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert_eq!(plans.len(), LEVELS.len());
    for (plan, level) in plans.into_iter().zip(LEVELS) {
        let checker = Checker::new(BuiltIn::top(level).schema().clone());
        let report = checker.check(&stepcheck_p21::Exchange::read(plan), &Default::default());
        assert_eq!(words(&report), "");
    }
}
