namespace FdW;

/// <summary>
/// The screen of one group. A reference starts from the items that a robust measure finds most central, and then holds
/// all that it does not reject itself. So outliers never judge each other.
/// </summary>
internal sealed class Screening
{
    const double StartingShare = 0.6;
    const int FewestInReference = 4, MostRounds = 14;

    // So many rounds improve the first reference without enlarging it.
    const int Concentrations = 2;

    // An item with this score stays out of the reference, whatever the level of the screen.
    const double Excluded = 2;

    // So does one that lies this far in the direction of such items, as it would hide them.
    const double Alike = 3;

    // A point is responsible if it adds this share of what the worst one does.
    const double ResponsibleShare = 0.5;

    // The plainest kind is named whose deviate is this share of the largest. A few points are this share of all.
    const double Clear = 0.7, LocalShare = 0.25;

    readonly Suspects suspects;
    readonly double[][] deviates = [];

    public Screening(Suspects suspects)
    {
        this.suspects = suspects;
        var outlyingness = suspects.Outlyingness();
        int[] all = [.. Enumerable.Range(0, outlyingness.Length)];
        var fewest = Math.Max(FewestInReference, (int)Math.Ceiling(StartingShare * all.Length));
        int[] reference = [.. all.OrderBy(i => outlyingness[i]).Take(fewest).Order()];
        for (var round = 0; round < MostRounds; round++)
        {
            deviates = Array.ConvertAll(suspects.Deviates(reference), kind => Calibrated(kind, reference));
            Scores = Array.ConvertAll(all, i => Score(deviates.Max(kind => kind[i])));
            var isGrowing = round >= Concentrations;
            var outliers = Array.FindAll(all, i => Scores[i] >= Excluded);
            var towards = outliers.Length > 0 ? suspects.Towards(outliers) : null;
            double Doubt(int i) => towards?[i] > Alike ? Math.Max(Scores[i], Excluded) : Scores[i];
            var count = isGrowing ? Math.Max(fewest, all.Count(i => Doubt(i) < Excluded)) : fewest;
            int[] next = [.. all.OrderBy(Doubt).ThenBy(i => outlyingness[i]).Take(count).Order()];
            if (isGrowing && next.SequenceEqual(reference)) break;
            reference = next;
        }
    }

    public double[] Scores { get; } = [];

    public Outlier Describe(int item, int index)
    {
        bool IsClear(OutlierKind kind) => deviates[(int)kind][item] >= Clear * deviates.Max(each => each[item]);
        var far = Responsible(suspects.Blame(item, OutlierKind.Point));
        var isLocal = far.Length <= Math.Max(1, LocalShare * suspects.Deviations(item).Count(t => !double.IsNaN(t)));
        var kind = isLocal && IsClear(OutlierKind.Point) ? OutlierKind.Point
            : IsClear(OutlierKind.Size) ? OutlierKind.Size
            : Enum.GetValues<OutlierKind>().MaxBy(each => deviates[(int)each][item]);
        return new(index, kind, Responsible(suspects.Blame(item, kind)), suspects.Deviations(item));
    }

    static int[] Responsible(double[] blame)
    {
        var least = ResponsibleShare * blame.Where(value => !double.IsNaN(value)).Max();
        return [.. Enumerable.Range(0, blame.Length).Where(j => blame[j] >= least).OrderByDescending(j => blame[j])];
    }

    // Real data scatter more widely than Gaussian ones. Where the deviates of the reference do, all are scaled down.
    static double[] Calibrated(double[] own, int[] reference)
    {
        var spread = Math.Max(1, Math.Sqrt(2 * reference.Average(i => own[i] * own[i])));
        return Array.ConvertAll(own, z => z / spread);
    }

    // The p-value of the largest of three deviates, by Šidák's rule: 1 − (1 − p)³ = p (3 − 3p + p²).
    static double Score(double z)
    {
        var log = Deviate.LogTail(z);
        var p = Math.Exp(log);
        return -(log + Math.Log(3 - 3 * p + p * p)) / Math.Log(10);
    }
}
