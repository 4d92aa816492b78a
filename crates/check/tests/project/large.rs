//! Shapes of data on which a careless rule takes quadratic or exponential time, or never ends.
//! It would run past its budget of steps, and that is a finding.

use crate::{broken_rules, built_in, check};

const DEFINITIONS: u32 = 5000;

/// Definitions from #10 on, and from #100000 on a usage for each pair of a whole and its part.
fn usages(pairs: impl IntoIterator<Item = (u32, u32)>) -> String {
    let start = "#1=APPLICATION_CONTEXT('');#2=PRODUCT_CONTEXT('',#1,'');#3=PRODUCT('','',$,(#2));
        #4=PRODUCT_DEFINITION_FORMATION('',$,#3);#5=PRODUCT_DEFINITION_CONTEXT('',#1,'');";
    let definitions = (0..DEFINITIONS).map(|at| format!("#{}=PRODUCT_DEFINITION('',$,#4,#5);\n", at + 10));
    let usages = pairs.into_iter().zip(100_000..).map(|((whole, part), name)| {
        format!("#{name}=PRODUCT_DEFINITION_USAGE('','',$,#{},#{});\n", whole + 10, part + 10)
    });
    [start.to_owned()].into_iter().chain(definitions).chain(usages).collect()
}

#[test]
fn a_long_chain_with_many_ways_up_is_no_cycle() {
    let ladder = (2..DEFINITIONS).flat_map(|at| [(at - 1, at), (at - 2, at)]);
    assert_eq!(broken_rules(&check(&built_in(), &usages(ladder))), [""; 0]);
}

#[test]
fn a_long_cycle_is_one_finding() {
    let ring = (0..DEFINITIONS).map(|at| (at, (at + 1) % DEFINITIONS));
    let report = check(&built_in(), &usages(ring));
    assert_eq!(broken_rules(&report), ["product_definition_usages.form_no_long_cycle"]);
    assert_eq!(report.errors, 1);
}

#[test]
fn a_short_cycle_faults_the_usages_in_it_and_below_it() {
    let report = check(&built_in(), &usages([(0, 1), (1, 2), (2, 1), (2, 3), (0, 4)]));
    let faulted: Vec<Option<u64>> = report.findings.iter().map(|finding| finding.instance).collect();
    assert_eq!(faulted, [100_001, 100_002, 100_003].map(Some));
}

#[test]
fn one_instance_may_have_very_many_translations() {
    let start = "#1=APPROVAL_STATUS('');#2=LANGUAGE('de',$);#3=CLASSIFICATION_ROLE('translated',$);
        #4=ATTRIBUTE_VALUE_ROLE('alternate language',$);#5=LANGUAGE('en',$);#6=CLASSIFICATION_ROLE('primary',$);";
    let translation = |at: u32| {
        format!(
            "#{at}0=ATTRIBUTE_LANGUAGE_ASSIGNMENT(#5,'{at}',#6,(#1));
             #{at}1=MULTI_LANGUAGE_ATTRIBUTE_ASSIGNMENT('{at}',TEXT(''),#4,(#1));
             #{at}2=ATTRIBUTE_LANGUAGE_ASSIGNMENT(#2,'attribute_value',#3,(#{at}1));\n"
        )
    };
    let data = start.to_owned() + &(1..=9000).map(translation).collect::<String>();
    assert_eq!(broken_rules(&check(&built_in(), &data)), [""; 0]);
}
