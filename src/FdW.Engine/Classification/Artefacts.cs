using MathNet.Numerics.Statistics;

namespace FdW;

/// <summary>
/// One huge variance would decide the whitening, and the rule with it. So a variance far above nearly all others at its
/// point is scaled down to the median of its class, with its row and column, before anything is learnt from it.
/// </summary>
internal static class Artefacts
{
    // The usual top is the largest variance without one in so many. An artefact is so many times as large.
    const int OneIn = 10, FewestItems = 5;
    const double Ratio = 8;

    /// <summary>The factors without their artefacts, and the worst point of each one that had any.</summary>
    /// <param name="factors">The covariances.</param>
    /// <param name="domains">Each is judged by itself.</param>
    /// <param name="classes">If known, no variance that is typical of a class is an artefact.</param>
    public static (Mat[] Factors, (int Item, int Point, double Ratio)[] Found) Damp(
        Mat[] factors, IReadOnlyList<int>? domains, int[]? classes)
    {
        var (damped, found) = (factors.ToArray(), new List<(int, int, double)>());
        foreach (var (_, members) in TangentSpace.Parts(factors.Length, domains))
        {
            if (members.Length < FewestItems) continue;
            var variances = Array.ConvertAll(members, k => Factor.Variances(factors[k]));
            var tops = AtEachPoint(variances, column =>
                ArrayStatistics.OrderStatisticInplace(column, column.Length - Math.Max(1, column.Length / OneIn)));
            if (variances.All(own => own.Zip(tops).All(pair => pair.First <= Ratio * pair.Second))) continue;

            // The lower median, which is not the artefact even in a class of two.
            var medians = TangentSpace.Parts(members.Length, classes?.At(members)).ToDictionary(
                part => part.Domain, part => AtEachPoint(variances.At(part.Members), column =>
                    ArrayStatistics.OrderStatisticInplace(column, (column.Length + 1) / 2)));
            tops = [.. tops.Select((top, j) => Math.Max(top, medians.Values.Max(own => own[j])))];
            for (var i = 0; i < members.Length; i++)
            {
                double[] ratios = [.. variances[i].Zip(tops, (own, top) => top > 0 ? own / top : 0)];
                var worst = ratios.Max();
                if (!(worst > Ratio)) continue;
                damped[members[i]] = factors[members[i]].Clone();
                var usual = medians[classes?[members[i]] ?? 0];
                damped[members[i]].ScaleRows([.. ratios.Select((ratio, j) =>
                    ratio > 1 ? Math.Sqrt(usual[j] / variances[i][j]) : 1)]);
                found.Add((members[i], Array.IndexOf(ratios, worst), worst));
            }
        }
        return (damped, [.. found]);
    }

    public static void Warn(Team team, (int Item, int Point, double Ratio)[] found, Grid? mark, int size)
    {
        if (found.Length == 0) return;
        var (item, point, ratio) = found.MaxBy(each => each.Ratio);
        team.Warn(
            $"Covariance {team.Names.OfItem(item)} has {ratio:N0} times the usual top variance at " +
            $"{Influence.Where(team.Names, mark, size, point)}" +
            (found.Length > 1 ? $", and {found.Length - 1} more have over {Ratio} times at some point" : "") +
            ". Such variances were scaled down for learning, but not for prediction. Check those values, or screen " +
            $"the data with {Quoted("OutlierScreen")}.");
    }

    static double[] AtEachPoint(double[][] variances, Func<double[], double> summary) =>
        [.. variances[0].Select((_, j) =>
        {
            Checkpoint.Pass();
            return summary(Array.ConvertAll(variances, own => own[j]));
        })];
}
