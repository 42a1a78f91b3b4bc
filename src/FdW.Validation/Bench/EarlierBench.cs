using FdW.Validation.Golden;

namespace FdW.Validation.Bench;

/// <summary>
/// The <c>bench --against</c> command: this fdw beside an earlier one, in another R library. Each turn starts a fresh
/// R for each, so that the peak of its memory is its own.
/// </summary>
internal static class EarlierBench
{
    private const double MostMemory = 1.25;

    // These calls are longer than most, and still need a few repeats.
    private const double TimesTheBudget = 4;

    // The versions take turns at any call shorter than this.
    private const double LongCall = 3;

    public static int Run(BenchSession ours, string library, BenchPlan plan, TextWriter output)
    {
        if (!Directory.Exists(Path.Combine(library, "fdw")))
            throw new MissingInputException($"{library} holds no fdw. Give the R library of the earlier version.");
        var earlier = Contender.Ours with { Library = Path.GetFullPath(library) };
        var (now, (then, release)) = (ours.R.Call("fdw_library").AsString(), Identify(earlier));
        if (now == then)
            throw new MissingInputException($"Both versions would be the fdw in {now}. Give another library.");
        var rows = plan.Rows.Where(row => row.Earlier?.Release == release).ToList();
        if (rows.Count == 0)
            throw new MissingInputException($"None of these rows is timed against fdw {release}, which is in {then}.");

        output.WriteLine($"fdw in {now} against fdw {release} in {then}.");
        var table = new MarkdownTable(
            output, ("Row", 25), ("Data", 26), ("Build", 0), ("Earlier", 8), ("Now", 8), ("Difference", 0), ("Ratio", 7),
            ("Floor", 0), ("Goal", 0), ("Memory then, now", 0), ("Verdict", 12));
        string[] builds = ours.Build == "v4" ? ["v4", "v3"] : [ours.Build];
        var passed = true;
        List<string> notes = [];
        foreach (var job in rows.Select(row => ours.PrepareOrSkip(row, notes)).OfType<Job>())
            foreach (var build in builds)
                passed &= AddRow(table, job, earlier with { InstructionSet = build }, TimesTheBudget * plan.Budget);
        Summary.WriteNotes(notes, output);
        return passed ? 0 : 1;
    }

    /// <summary>The verdict on the time, unless the memory has grown too much.</summary>
    public static (string Text, bool Passed) Judge(Target target, Timing then, Timing now) =>
        now.PeakBytes > MostMemory * then.PeakBytes ? ("TOO MUCH MEMORY", false) : target.Judge(then.Seconds / now.Seconds);

    private static (string Library, string Release) Identify(Contender contender)
    {
        using var session = contender.Start();
        return (session.R.Call("fdw_library").AsString(), session.R.Call("fdw_release").AsString());
    }

    private static (Measured Then, Measured Now) TakeTurn(Job job, Contender earlier, double budget)
    {
        using var before = earlier.Start();
        using var after = (earlier with { Library = null }).Start();

        // R collects its garbage late, so more repeats would give the faster version the higher peak.
        Timing First(BenchSession session) => new(session.Time(job, budget: 0), session.PeakBytes);
        var (then, now) = (First(before), First(after));
        double Again(BenchSession session, Timing first, double seconds) =>
            first.Seconds < LongCall ? session.Time(job, seconds) : first.Seconds;
        (double Then, double Now) Both(double seconds) => (Again(before, then, seconds), Again(after, now, seconds));

        // A machine's speed can change within a second, so a turn is cut into short ones if a call fits into those.
        var brief = budget / Timing.Turns;
        var times = Math.Max(then.Seconds, now.Seconds) < brief
            ? Timing.MedianTurn(() => Both(brief), turn => turn.Then / turn.Now)
            : Both(budget);
        return (new(then with { Seconds = times.Then }, before.KeyValues()),
            new(now with { Seconds = times.Now }, after.KeyValues()));
    }

    private static bool AddRow(MarkdownTable table, Job job, Contender earlier, double budget)
    {
        var (then, now) = Timing.MedianTurn(
            () => TakeTurn(job, earlier, budget),
            turn => turn.Then.Timing.Seconds / turn.Now.Timing.Seconds, turn => turn.Then.Timing.Seconds >= LongCall);
        var row = job.Workload;
        var check = Verification.WithValues("earlier", row.Work, then.Values, now.Values);
        var verdict = check.Agrees ? Judge(row.Target, then.Timing, now.Timing) : (Text: $"DISAGREES: {check.Field}", Passed: false);
        table.Add(
            row.Name, row.About, earlier.InstructionSet!, then.Timing.Time, now.Timing.Time, $"{check.Difference:0e+00}",
            check.Agrees ? Timing.ShowRatio(then.Timing.Seconds / now.Timing.Seconds) : "", $"{row.Target.Floor}×",
            $"{row.Target.Goal}×", $"{then.Timing.Memory}, {now.Timing.Memory}", verdict.Text);
        return verdict.Passed;
    }

    private sealed record Measured(Timing Timing, Dictionary<string, Cases.Field> Values);
}
