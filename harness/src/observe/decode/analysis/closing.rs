//! What can only be concluded at the end of a capture.

use canrig_wire::canopen::{Direction, Transmission};

use super::node::NodeAnalysis;
use super::{Analyzer, BusSummary, Finding, Moment, NodeSummary, rules};
use crate::observe::decode::ServiceKind;

/// From this many silent nodes on, unanswered requests are taken for a search of the network.
const SCAN: usize = 8;

impl Analyzer {
    /// Ends the analysis at `end`, the last record of the capture on any channel.
    pub(crate) fn finish(&mut self, end: Moment) -> BusSummary {
        self.advance(end.max(self.journal.now));
        let journal = &mut self.journal;
        self.sync.close(journal, "up to the end of the capture");
        self.errors.close(journal);
        self.nodes.values_mut().for_each(|node| node.close(&self.decoder, journal));
        let slaves = self.slaves.values_mut().map(|it| it.close(&self.decoder.devicenet, journal));
        let slaves: Vec<NodeSummary> = slaves.collect();
        let load = self.traffic.close(journal);
        if self.syncs == 0 {
            self.missing_sync();
        }
        let mut findings = self.journal.take_findings();
        let mut nodes: Vec<&NodeAnalysis> =
            self.nodes.values().filter(|node| node.sent + node.received > 0).collect();
        let absent = |node: &&NodeAnalysis| !node.nmt.heard() && node.pdos.is_empty();
        let absentees: Vec<u8> = nodes.iter().copied().filter(absent).map(|n| n.id.get()).collect();
        if absentees.len() >= SCAN {
            nodes.retain(|node| !absent(node));
            fold_scan(&mut findings, &absentees);
        }
        let nodes = nodes.into_iter().map(|node| NodeSummary::new(node, &self.decoder));
        BusSummary {
            frames: self.traffic.frames,
            bitrate: self.traffic.bitrate,
            load,
            sync_period: self.sync.period(),
            nodes: nodes.chain(slaves).collect(),
            findings,
        }
    }

    fn missing_sync(&mut self) {
        for node in self.nodes.values() {
            let mut taken = node.pdos.keys().filter(|slot| slot.direction() == Direction::Receive);
            let waiting = taken.find(|slot| {
                let kind = self.decoder.pdo(node.id, **slot).and_then(|pdo| pdo.transmission);
                let kind = kind.and_then(Transmission::parse);
                matches!(kind, Some(Transmission::Acyclic | Transmission::Cyclic(_)))
            });
            if let Some(slot) = waiting {
                let message =
                    || format!("{slot} takes effect on SYNC, and the capture has no SYNC");
                let journal = &mut self.journal;
                journal.find(journal.now, rules::SYNC_MISSING, Some(node.id.get()), 0, message);
            }
        }
    }
}

/// Puts one note in the place of the findings about nodes that a master only looked for.
fn fold_scan(findings: &mut Vec<Finding>, absentees: &[u8]) {
    let searched = |finding: &mut Finding| {
        finding.rule.service == ServiceKind::Sdo
            && finding.node.is_some_and(|id| absentees.contains(&id))
    };
    let folded: Vec<Finding> = findings.extract_if(.., searched).collect();
    let first = folded.iter().map(|finding| finding.first).min();
    if let Some((first, last)) = first.zip(folded.iter().map(|finding| finding.last).max()) {
        let message = format!("{} silent node ids were asked, as in a scan", absentees.len());
        let rule = rules::SDO_SCAN;
        findings.push(Finding { rule, node: None, message, count: 1, first, last });
    }
}
