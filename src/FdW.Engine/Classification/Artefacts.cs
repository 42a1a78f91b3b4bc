using MathNet.Numerics.Statistics;

namespace FdW;

/// <summary>
/// One covariance that is huge in some direction would decide the whitening, and the rule with it. So such directions
/// are scaled down before anything is learnt. They are judged after a whitening in which they have no say.
/// </summary>
internal static class Artefacts
{
    // The usual top is the largest eigenvalue without one covariance in so many. An artefact has so many times that.
    const int OneIn = 10, FewestItems = 5, MostRounds = 8;
    const double Ratio = 8;

    // A norm beyond this multiple of the median lowers a covariance's weight in the whitening.
    const double Large = 2;

    // More artefacts than this in one class may be a true type. They stay the largest, at this multiple of the top.
    const int MostAccidents = 2;
    const double OfType = 3;

    /// <summary>The factors without their artefacts, and the worst point of each one that had any.</summary>
    /// <param name="factors">The covariances.</param>
    /// <param name="domains">Each is judged by itself.</param>
    /// <param name="classes">If known, nothing that is typical of a class is an artefact.</param>
    public static (Mat[] Factors, (int Item, int Point, double Ratio)[] Found) Damp(
        Mat[] factors, IReadOnlyList<int>? domains, int[]? classes)
    {
        var (damped, found) = (factors.ToArray(), new List<(int, int, double)>());
        foreach (var (_, members) in TangentSpace.Parts(factors.Length, domains))
        {
            var own = factors.At(members);
            if (own.Length < FewestItems || RobustWhitening(own) is not { } whitener) continue;
            var largest = Array.ConvertAll(own, factor => WithGram(whitener, factor, 0.0, (scratch, gram) =>
                SymmetricEigen.Of(scratch, gram, withVectors: false).Values[0]));
            var parts = Array.ConvertAll(TangentSpace.Parts(own.Length, classes?.At(members)), part => part.Members);

            // The lower median is not the artefact even in a class of two.
            var top = parts.Select(part => ArrayStatistics.OrderStatisticInplace(largest.At(part), (part.Length + 1) / 2))
                .Append(ArrayStatistics.OrderStatisticInplace([.. largest], own.Length - Math.Max(1, own.Length / OneIn))).Max();
            var scales = whitener.ToMatrix().ColumnNorms(2);
            foreach (var huge in parts.Select(part => Array.FindAll(part, i => top > 0 && largest[i] > Ratio * top)))
                foreach (var i in huge)
                {
                    var kept = damped[members[i]] = Clipped(whitener, own[i], top, huge.Length > MostAccidents);
                    var (before, after) = (Factor.Variances(own[i]), Factor.Variances(kept));
                    var point = Enumerable.Range(0, before.Length).MaxBy(j => (before[j] - after[j]) * scales[j] * scales[j]);
                    found.Add((members[i], point, largest[i] / top));
                }
        }
        return (damped, [.. found]);
    }

    public static void Warn(Team team, (int Item, int Point, double Ratio)[] found, Grid? mark, int size)
    {
        if (found.Length == 0) return;
        var (item, point, ratio) = found.MaxBy(each => each.Ratio);
        team.Warn(
            $"Covariance {team.Names.OfItem(item)} has {ratio:N0} times the usual top variance in one direction, most " +
            $"of all at {Influence.Where(team.Names, mark, size, point)}" +
            (found.Length > 1 ? $", and {found.Length - 1} more have over {Ratio} times" : "") +
            ". Such variances were scaled down for learning, but not for prediction. Check those values with " +
            $"{Quoted("OutlierScreen")}.");
    }

    // Null if no covariance is large after a plain whitening.
    static Mat? RobustWhitening(Mat[] factors)
    {
        var (weighted, weights) = (factors.ToArray(), Array.ConvertAll(factors, _ => 1.0));
        for (var round = 1; ; round++)
        {
            var whitener = Whitening.Of(weighted);
            var norms = Array.ConvertAll(factors, factor =>
                WithGram(whitener, factor, 0.0, (_, gram) => Math.Sqrt(gram.SquaredNorm())));
            var limit = Large * norms.Median();
            if (!(limit > 0) || (round == 1 && norms.Max() <= limit)) return null;
            var next = Array.ConvertAll(norms, norm => norm > limit ? Math.Pow(limit / norm, 2) : 1);
            if (round == MostRounds || next.Zip(weights).All(pair => pair.First > pair.Second / 2)) return whitener;
            weights = next;
            for (var k = 0; k < factors.Length; k++)
                weighted[k] = factors[k].WithScaledColumns([.. Enumerable.Repeat(Math.Sqrt(weights[k]), factors[k].Columns)]);
        }
    }

    // The directions above the top go back to the mean, which is 1 after whitening, or for a type to a multiple of it.
    static Mat Clipped(Mat whitener, Mat factor, double top, bool isType) => WithGram(whitener, factor, factor, (scratch, gram) =>
    {
        var eigen = SymmetricEigen.Of(scratch, gram);
        return scratch.Multiply(factor, eigen.Basis).WithScaledColumns([.. eigen.Values.ToArray().Select(value =>
            value > top ? Math.Sqrt(Math.Min(1, (isType ? OfType * top : 1) / value)) : 1)]);
    });

    static T WithGram<T>(Mat whitener, Mat factor, T ofZero, Func<Scratch, Mat, T> use)
    {
        Checkpoint.Pass();
        if (factor.IsEmpty) return ofZero;
        using var scratch = Scratch.Open();
        return use(scratch, scratch.Inner(scratch.Multiply(whitener, factor)));
    }
}
