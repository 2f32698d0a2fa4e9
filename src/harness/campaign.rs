//! Runs numbered jobs on several threads, with the result of running them in order on one.

use rayon::prelude::*;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Counts by name, which add up over jobs and over shards.
pub(crate) type Counts = BTreeMap<String, u64>;

/// What a run of jobs has counted.
pub(crate) trait Tally: Send + Default {
    fn add(&mut self, later: Self);
}

/// Jobs that one thread takes at a time.
const CHUNK: usize = 16;
/// Chunks for each thread in a batch. Between batches, the campaign may be stopped.
const CHUNKS: usize = 32;

/// Tests each job, up to the first that fails or until `go_on`, told how many are done, says no.
pub(crate) fn run<J: Sync, T: Tally, F: Send>(
    pool: &rayon::ThreadPool,
    mut jobs: impl Iterator<Item = J>,
    test: impl Fn(&J, &mut T) -> Result<(), F> + Sync,
    mut go_on: impl FnMut(u64) -> bool,
) -> (T, Option<F>) {
    let (mut total, mut done) = (T::default(), 0);
    while go_on(done) {
        let batch: Vec<J> = jobs.by_ref().take(CHUNK * CHUNKS * pool.current_num_threads()).collect();
        if batch.is_empty() {
            break;
        }
        let first_failed = AtomicUsize::new(usize::MAX);
        let chunk = |(index, jobs): (usize, &[J])| {
            let mut tally = T::default();
            let mut wanted = jobs.iter().take_while(|_| index < first_failed.load(Ordering::Relaxed));
            let failure = wanted.find_map(|job| test(job, &mut tally).err());
            if failure.is_some() {
                first_failed.fetch_min(index, Ordering::Relaxed);
            }
            (tally, failure)
        };
        let chunks: Vec<(T, Option<F>)> =
            pool.install(|| batch.par_chunks(CHUNK).with_max_len(1).enumerate().map(chunk).collect());
        for (tally, failure) in chunks {
            total.add(tally);
            if failure.is_some() {
                return (total, failure);
            }
        }
        done += batch.len() as u64;
    }
    (total, None)
}
