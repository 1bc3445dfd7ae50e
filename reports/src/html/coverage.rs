//! The coverage of each model.

use crate::coverage::{Group, ModelCoverage};
use crate::markup::{Text, put};

pub(super) fn write(models: &[ModelCoverage], out: &mut String) {
    if models.is_empty() {
        return;
    }
    put!(out, "<h2 id=\"coverage\">Coverage</h2>\n<section class=\"cards\">\n");
    for ModelCoverage { model, cases, groups } in models {
        let plural = if *cases == 1 { "" } else { "s" };
        put!(out, "<article><h3>{} <small>{cases} case{plural}</small></h3>\n", Text(model));
        groups.iter().for_each(|group| write_group(group, out));
        put!(out, "</article>\n");
    }
    put!(out, "</section>\n");
}

fn write_group(group: &Group, out: &mut String) {
    let (name, reached, all) = (group.name, group.reached(), group.items.len());
    put!(
        out,
        "<details class=\"group\"><summary><span>{name}</span><span class=\"bar\">\
         <i style=\"width:{}%\"></i></span><span>{reached} of {all}</span></summary><ul>",
        100 * reached / all.max(1)
    );
    group.missing().for_each(|item| put!(out, "<li class=\"missing\">{}</li>", Text(&item.name)));
    for item in group.items.iter().filter(|item| item.cases > 0) {
        put!(out, "<li>{} <small>×{}</small></li>", Text(&item.name), item.cases);
    }
    put!(out, "</ul></details>\n");
}
