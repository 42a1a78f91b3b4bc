using MathNet.Numerics.Statistics;

namespace FdW;

/// <summary>
/// One covariance that is huge in some direction would decide the whitening, and the rule with it. So such directions
/// are scaled down before anything is learnt. They are judged after a whitening in which they have no say.
/// </summary>
internal static class Artefacts
{
    // The usual top is the largest variance without one covariance in so many. An artefact has so many times that.
    const int OneIn = 10, FewestItems = 5, MostRounds = 8;
    const double Ratio = 8;

    // A norm beyond this multiple of the median lowers a covariance's weight in the whitening.
    const double Large = 2;

    // A plain whitening hides most of an artefact, but leaves it this multiple of the usual top.
    const double Suspect = 2.5;

    // More artefacts than this in one class may be a true type. They stay the largest, at this multiple of the top.
    const int MostAccidents = 2;
    const double OfType = 2;

    /// <summary>The factors without their artefacts, and the worst point of each one that had any.</summary>
    /// <param name="factors">The covariances.</param>
    /// <param name="domains">Each is judged by itself.</param>
    /// <param name="classes">If known, nothing that is typical of a class is an artefact.</param>
    /// <param name="subjects">The artefacts of one subject are one accident.</param>
    public static (Mat[] Factors, (int Item, int Point, double Ratio)[] Found) Damp(
        Mat[] factors, IReadOnlyList<int>? domains, int[]? classes, IReadOnlyList<int>? subjects = null)
    {
        var (damped, found) = (factors.ToArray(), new List<(int Item, int Point, double Ratio)>());
        foreach (var (_, members) in TangentSpace.Parts(factors.Length, domains)
            .Where(part => part.Members.Length >= FewestItems))
        {
            var own = factors.At(members);
            var parts = Array.ConvertAll(TangentSpace.Parts(own.Length, classes?.At(members)), part => part.Members);
            var study = new Study(parts, subjects?.At(members));
            found.AddRange(DampPoints(own, study).Concat(DampDirections(own, study))
                .Select(each => each with { Item = members[each.Item] }));
            for (var i = 0; i < own.Length; i++) damped[members[i]] = own[i];
        }
        return (damped, [.. found.OrderByDescending(each => each.Ratio).DistinctBy(each => each.Item)]);
    }

    public static void Warn(Team team, (int Item, int Point, double Ratio)[] found, Grid? mark, int size)
    {
        if (found.Length == 0) return;
        var (item, point, ratio) = found.MaxBy(each => each.Ratio);
        team.Warn(
            $"Covariance {team.Names.OfItem(item)} has {ratio:N0} times the usual top variance in one " +
            $"direction, most of all at {Influence.Where(team.Names, mark, size, point)}" +
            (found.Length > 1 ? $", and {found.Length - 1} more have over {Ratio} times" : "") +
            ". Such variances were scaled down for learning, but not for prediction. Check those values with " +
            $"{Quoted("OutlierScreen")}.");
    }

    // Among many directions, a single loud channel does not stand out, so each point is looked at too.
    static List<(int Item, int Point, double Ratio)> DampPoints(Mat[] factors, Study study)
    {
        var (variances, found) = (Array.ConvertAll(factors, Factor.Variances), new List<(int, int, double)>());
        for (var j = 0; j < factors[0].Rows; j++)
        {
            Checkpoint.Pass();
            var own = Array.ConvertAll(variances, each => each[j]);
            foreach (var (i, top, usual, isType) in Huge(own, study))
            {
                factors[i] = factors[i].Clone();
                for (var c = 0; c < factors[i].Columns; c++)
                    factors[i][j, c] *= Math.Sqrt((isType ? OfType * top : usual) / own[i]);
                found.Add((i, j, own[i] / top));
            }
        }
        return found;
    }

    static List<(int Item, int Point, double Ratio)> DampDirections(Mat[] factors, Study study)
    {
        if (RobustWhitening(factors) is not { } whitener) return [];
        var largest = Array.ConvertAll(factors, factor => WithGram(whitener, factor, 0.0, (scratch, gram) =>
            SymmetricEigen.Of(scratch, gram, withVectors: false).Values[0]));
        var (scales, found) = (whitener.ToMatrix().ColumnNorms(2), new List<(int, int, double)>());
        foreach (var (i, top, _, isType) in Huge(largest, study))
        {
            var before = Factor.Variances(factors[i]);
            var after = Factor.Variances(factors[i] = Clipped(whitener, factors[i], top, isType));
            found.Add((i, Enumerable.Range(0, before.Length).MaxBy(j => (before[j] - after[j]) * scales[j] * scales[j]),
                largest[i] / top));
        }
        return found;
    }

    // Each value that is huge, with the usual top and the median of its class.
    static (int Item, double Top, double Usual, bool IsType)[] Huge(double[] values, Study study)
    {
        var top =
            ArrayStatistics.OrderStatisticInplace([.. values], values.Length - Math.Max(1, values.Length / OneIn));
        if (!(top > 0 && values.Max() > Ratio * top)) return [];

        // The lower median is not the artefact even in a class of two.
        var medians = Array.ConvertAll(study.Classes, part =>
            ArrayStatistics.OrderStatisticInplace(values.At(part), (part.Length + 1) / 2));
        top = Math.Max(top, medians.Max());
        return [.. study.Classes.Select(part => Array.FindAll(part, i => values[i] > Ratio * top))
            .SelectMany((huge, c) => huge.Select(i =>
                (i, top, medians[c], huge.DistinctBy(k => study.Subjects?[k] ?? k).Count() > MostAccidents)))];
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
            if (!(limit > 0) || (round == 1 && norms.Max() <= Suspect * norms.Quantile(0.9))) return null;
            var next = Array.ConvertAll(norms, norm => norm > limit ? Math.Pow(limit / norm, 2) : 1);
            if (round == MostRounds || next.Zip(weights).All(pair => pair.First > pair.Second / 2)) return whitener;
            weights = next;
            for (var k = 0; k < factors.Length; k++)
                weighted[k] =
                    factors[k].WithScaledColumns([.. Enumerable.Repeat(Math.Sqrt(weights[k]), factors[k].Columns)]);
        }
    }

    // The directions above the top go back to the mean, which is 1 after whitening, or for a type to a multiple of it.
    static Mat Clipped(Mat whitener, Mat factor, double top, bool isType) =>
        WithGram(whitener, factor, factor, (scratch, gram) =>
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

    sealed record Study(int[][] Classes, int[]? Subjects);
}
