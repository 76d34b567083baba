//! Lists that list each other: a bag's manifest has its METS, and its tag manifest has both.

use std::collections::HashMap;
use std::path::Path;

use lzwkit_batch::Stop;

use super::find::Target;
use super::reasons::Reason;
use crate::text;

/// The lists of one shard. Those that list each other go together, by the first one's path.
pub(super) fn share(targets: Vec<Target>, has_share: impl Fn(&Path) -> bool) -> Vec<Target> {
    let mut neighbours = needs(&targets);
    for (one, needed) in neighbours.clone().into_iter().enumerate() {
        needed.into_iter().for_each(|other| neighbours[other].push(one));
    }
    let mut is_ours = vec![None; targets.len()];
    for (first, target) in targets.iter().enumerate() {
        let (answer, mut waiting) = (has_share(&target.relative), vec![first]);
        while let Some(index) = waiting.pop() {
            if is_ours[index].is_none() {
                is_ours[index] = Some(answer);
                waiting.extend(&neighbours[index]);
            }
        }
    }
    let ours = targets.into_iter().zip(is_ours).filter(|&(_, is_ours)| is_ours == Some(true));
    ours.map(|(target, _)| target).collect()
}

/// Puts each list after those that it has, and pins those that a signed list has. Lists that have
/// each other can never match, and come in any order.
pub(super) fn sort(mut targets: Vec<Target>) -> Vec<Target> {
    let needs = needs(&targets);
    let (mut order, mut is_met) = (Vec::new(), vec![false; targets.len()]);
    let mut waiting: Vec<_> = (0..targets.len()).rev().map(|index| (index, false)).collect();
    while let Some((index, is_ready)) = waiting.pop() {
        if is_ready {
            order.push(index);
        } else if !std::mem::replace(&mut is_met[index], true) {
            waiting.push((index, true));
            waiting.extend(needs[index].iter().rev().map(|&needed| (needed, false)));
        }
    }
    let mut signers: Vec<_> =
        targets.iter().map(|it| it.is_signed.then(|| text::path(&it.list.path))).collect();
    for &index in order.iter().rev() {
        let Some(list) = signers[index].clone() else { continue };
        for &needed in &needs[index] {
            let reason = Reason::InSigned { list: list.clone() };
            targets[needed].refusal.get_or_insert(Stop::skipped(reason));
            signers[needed].get_or_insert(list.clone());
        }
    }
    let mut targets: Vec<_> = targets.into_iter().map(Some).collect();
    order.into_iter().filter_map(|index| targets[index].take()).collect()
}

/// For each list, those that have to be updated before it.
fn needs(targets: &[Target]) -> Vec<Vec<usize>> {
    let indexes: HashMap<_, _> = targets.iter().map(|target| &target.real).zip(0..).collect();
    let needs = |target: &Target| {
        let files = target.list.files.iter().flatten().map(|file| &file.real);
        files.chain(&target.manifests).filter_map(|real| indexes.get(real).copied()).collect()
    };
    targets.iter().map(needs).collect()
}
