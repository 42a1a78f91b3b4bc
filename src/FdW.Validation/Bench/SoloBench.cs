namespace FdW.Validation.Bench;

/// <summary>The <c>bench --alone</c> command, for tuning: our times, beside the reference's saved ones.</summary>
internal static class SoloBench
{
    public static int Run(BenchSession ours, BenchPlan plan, TextWriter output)
    {
        output.WriteLine($"fdw alone, in its {ours.Build} build, on {Environment.ProcessorCount} cores.");
        var table = new MarkdownTable(
            output, ("Row", 29), ("Data", 27), ("fdw", 8), ("Saved reference", 0), ("Saved LAPACK", 0), ("Ratio", 7),
            ("Floor", 0), ("Indication", 12));
        var saved = SavedBaselines.InBuildFolder();
        List<Outcome> outcomes = [];
        List<string> notes =
            ["NOT SIDE BY SIDE: any ratio uses a time saved by an earlier run, and no result was checked."];
        foreach (var workload in plan.Rows)
        {
            if (ours.PrepareOrSkip(workload, notes) is not { } job)
                continue;
            var seconds = ours.Time(job, plan.Budget);
            var outcome = saved.Find(workload) is { } baseline ? new Outcome(workload, baseline, seconds) : null;
            table.Add(
                workload.Name, workload.About, Timing.Show(seconds), Timing.Show(outcome?.Baseline.Seconds),
                Timing.Show(outcome?.Baseline.Lapack), Timing.ShowRatio(outcome?.Ratio), $"{workload.Target.Floor}×",
                outcome?.Judge().Text ?? "");
            if (outcome is not null)
                outcomes.Add(outcome);
        }
        Summary.Write(outcomes, judgeMean: false, output);
        Summary.WriteNotes(notes, output);
        return 0;
    }
}
