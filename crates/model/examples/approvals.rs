//! Lists the projects of a plan, and what has been assigned to each.
//!
//! `cargo run -p stepcheck-model --example approvals [FILE]` reads a file of Project_management_arm,
//! such as `testdata/plan-arm.stp`, or else the few lines below.

use std::error::Error;

use serde::Deserialize;
use stepcheck_model::{Instance, Model, Reference};
use stepcheck_p21::Exchange;
use stepcheck_schemas::BuiltIn;

const SAMPLE: &str = "ISO-10303-21;
HEADER;
FILE_DESCRIPTION((''),'2;1');
FILE_NAME('sample.stp','2026-01-01T00:00:00',(''),(''),'','','');
FILE_SCHEMA(('PROJECT_MANAGEMENT_ARM'));
ENDSEC;
DATA;
#1=ORGANIZATION($,'Harbour Works');
#2=PROJECT('P-1','North pier',$,(#1),$,$,$,$);
#3=APPROVAL_STATUS('approved');
#4=APPROVAL(#3,'start of work',$,$);
#5=APPROVAL_ASSIGNMENT(#4,(#2),$);
ENDSEC;
END-ISO-10303-21;";

/// The attributes of a Project that this program cares about.
#[derive(Deserialize)]
struct Project {
    id: String,
    name: String,
    responsible_organizations: Vec<Reference>,
}

fn main() -> Result<(), Box<dyn Error>> {
    let exchange = match std::env::args_os().nth(1) {
        Some(path) => Exchange::read(std::fs::read(path)?),
        None => Exchange::read(SAMPLE),
    };
    if let Some(fault) = exchange.faults().iter().find(|fault| !fault.kind.is_warning()) {
        return Err(fault.to_string().into());
    }
    let schema = BuiltIn::find("Project_management_arm").ok_or("no such built-in schema")?.schema();
    let model = Model::new(&exchange, schema);

    for instance in model.instances_of("Project")? {
        let project: Project = instance.deserialize()?;
        let organizations = project.responsible_organizations.len();
        println!("{} {} (responsible organizations: {organizations})", project.id, project.name);
        for user in instance.referrers() {
            let entities: Vec<&str> = user.entities().map(|entity| entity.name.as_str()).collect();
            println!("  #{} {}", user.name(), entities.join(" > "));
            if user.is_a("Approval_assignment") {
                let approval = follow(user, "assigned_approval")?;
                let status = text(follow(approval, "status")?, "status_name")?;
                println!("    {status}: {}", text(approval, "purpose")?);
            }
        }
    }
    Ok(())
}

fn follow<'m>(instance: Instance<'m>, attribute: &str) -> Result<Instance<'m>, Box<dyn Error>> {
    let value = instance.attribute(attribute)?;
    Ok(value.as_instance().ok_or(format!("{attribute} of #{} is no reference", instance.name()))?)
}

fn text(instance: Instance<'_>, attribute: &str) -> Result<String, Box<dyn Error>> {
    Ok(instance.attribute(attribute)?.as_str().unwrap_or_default().to_owned())
}
