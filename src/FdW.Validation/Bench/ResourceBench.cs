namespace FdW.Validation.Bench;

/// <summary>
/// The <c>bench --resources</c> command: peak memory, and the gain from more cores. Each measurement starts a fresh R,
/// so that the peak is its own.
/// </summary>
internal static class ResourceBench
{
    public static int Run(BenchSession ours, BenchPlan plan, TextWriter output)
    {
        var reference = ReferenceSessions.Find(ours, output) is { } best ? best with { Threads = 1 } : null;
        var table = new MarkdownTable(
            output, ("Row", 29), ("fdw", 8), ("One thread", 0), ("Gain", 6), ("Memory", 7), ("Reference", 0),
            ("Its memory", 0), ("With 2 workers", 0));
        List<string> notes = ["Memory is the peak of the whole R process. The reference runs on one thread."];
        foreach (var workload in plan.Rows)
        {
            if (ours.PrepareOrSkip(workload, notes) is not { } job)
                continue;
            Timing Measure(Contender contender)
            {
                using var session = contender.Start();
                return new Timing(session.Time(job, plan.Budget), session.PeakBytes);
            }
            var (all, one) = (Measure(Contender.Ours), Measure(Contender.Ours with { Threads = 1 }));
            var theirs = reference is null ? null : Measure(reference);
            // The reference hands only replicates to its workers.
            var workers = reference is null || workload.Work != Work.Test ? "unused"
                : ours.CanLoad("future") ? Measure(reference with { Workers = 2 }).Time : "needs future";
            table.Add(
                workload.Name, all.Time, one.Time, Timing.ShowRatio(one.Seconds / all.Seconds), all.Memory,
                theirs?.Time ?? "", theirs?.Memory ?? "", workers);
        }
        Summary.WriteNotes(notes, output);
        return 0;
    }
}
