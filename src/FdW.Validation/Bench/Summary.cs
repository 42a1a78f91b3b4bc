namespace FdW.Validation.Bench;

/// <summary>The range and the geometric mean of the ratios, by kind of work and overall.</summary>
internal static class Summary
{
    public static double GeometricMean(IEnumerable<double> ratios) => Math.Exp(ratios.Average(Math.Log));

    /// <param name="judgeMean">Whether the rows are a whole form of the benchmark, whose mean has a floor.</param>
    /// <returns>Whether every floor was met.</returns>
    public static bool Write(IReadOnlyList<Outcome> outcomes, bool judgeMean, TextWriter output)
    {
        if (outcomes.Count == 0)
            return true;
        var table = new MarkdownTable(
            output, ("Work", 10), ("Rows", 0), ("Range", 17), ("Geometric mean", 0), ("AVX2 range", 17),
            ("AVX2 geometric mean", 0), ("Floors met", 0));
        void Add(string name, IReadOnlyList<Outcome> rows) => table.Add(
        [
            name, $"{rows.Count}", .. Cells([.. rows.Select(row => row.Ratio)]), .. Cells(Avx2Ratios(rows)),
            $"{rows.Count(row => row.Judge().Passed)}",
        ]);
        foreach (var kind in outcomes.GroupBy(row => row.Workload.Work).OrderBy(kind => kind.Key))
            Add(kind.Key == Work.Pca ? "PCA" : $"{kind.Key}", [.. kind]);
        Add("All", outcomes);

        var passed = outcomes.All(row => row.Judge().Passed);
        if (!judgeMean)
            return passed;
        double[][] builds = [[.. outcomes.Select(row => row.Ratio)], Avx2Ratios(outcomes)];
        var target = Target.OfGeometricMean;
        var verdict = target.Judge(builds.Where(ratios => ratios.Length > 0).Min(GeometricMean));
        output.WriteLine();
        output.WriteLine($"Geometric mean (floor {target.Floor}×, goal {target.Goal}×): {verdict.Text}.");
        return passed && verdict.Passed;
    }

    public static void WriteNotes(IEnumerable<string> notes, TextWriter output)
    {
        output.WriteLine();
        foreach (var note in notes)
            output.WriteLine(note);
    }

    private static double[] Avx2Ratios(IEnumerable<Outcome> rows) =>
        [.. rows.Select(row => row.Avx2Ratio).OfType<double>()];

    private static string[] Cells(double[] ratios) => ratios.Length == 0
        ? ["", ""]
        : [$"{Timing.ShowRatio(ratios.Min())} to {Timing.ShowRatio(ratios.Max())}",
            Timing.ShowRatio(GeometricMean(ratios))];
}
