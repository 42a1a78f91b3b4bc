namespace FdW.Tests;

public sealed class PcaTests
{
    static Dense Flat(Dense matrix) => Column(matrix.ToColumnMajorArray());

    [Theory, InlineData(6, 5, 20, 0), InlineData(4, 25, 3, 0), InlineData(4, 25, 3, 0.2), InlineData(12, 2, 9, 0), InlineData(8, 3, 9, 0.1), InlineData(5, 1, 4, 0)]
    public void Components_are_those_of_the_textbook_tangent_vectors(int count, int size, int freedom, double lambda)
    {
        var sigma = Wisharts(count, size, freedom);
        var pca = TangentPca.Fit(sigma, new PcaOptions { MaxIterations = 3, Lambda = lambda });
        var dense = WithRidge(sigma.Select(s => s.ToMatrix()), lambda, Ones(count));
        var gamma = TextbookBarycenter(dense, Ones(count), 3);
        var tangents = dense.Select(s => Flat(Power(gamma, 0.5) * (TextbookMap(gamma, s) - Identity(size)))).Aggregate((a, b) => a.Append(b));
        var axes = Enumerable.Range(0, pca.Count).Select(c => Flat(pca.Component(c))).Aggregate((a, b) => a.Append(b));

        Assert.Equal(Math.Min(count, size * size), pca.Count);
        Near(gamma, pca.Barycenter, 1e-8);
        Near(Identity(pca.Count), axes.TransposeThisAndMultiply(axes));
        Near(tangents, axes.TransposeAndMultiply(pca.Scores) + Flat(pca.Centre()) * Dense.Build.Dense(1, count, 1), 1e-8);
        Near(Diagonal([.. pca.StandardDeviations.OrderDescending().Select(sd => sd * sd)]), SampleCovariance(pca.Scores));
        Assert.Equal(pca.Scores.Column(0).AbsoluteMaximum(), pca.Scores.Column(0).Maximum());
        Near(pca.Scores, pca.Predict(sigma), 1e-8);
    }

    [Fact]
    public void The_unit_covariance_applies_the_components_symmetric_direction()
    {
        var pca = TangentPca.Fit(Wisharts(5, 4, 20));
        var gamma = pca.Barycenter.ToMatrix();
        for (var c = 0; c < pca.Count; c++)
        {
            var u = Power(gamma, -0.5) * pca.Component(c);
            Near(u, u.Transpose());
            Near((Identity(4) + u) * gamma * (Identity(4) + u), pca.UnitCovariance(c));
        }
    }

    [Theory, InlineData(20), InlineData(2)]
    public void Points_on_a_geodesic_have_one_component_whose_scores_are_arc_length(int freedom)
    {
        Covariance a = Wishart(5, freedom, 1), b = Scaled(a, 9);
        var line = Wasserstein.Geodesic(a, b, [0, 0.1, 0.2, 0.9]);
        var pca = TangentPca.Fit(line);
        Near(Wasserstein.Distance(a, b) * Column(-0.3, -0.2, -0.1, 0.6), pca.Scores.SubMatrix(0, 4, 0, 1), 1e-9);
        Assert.InRange(pca.StandardDeviations[1], 0, 1e-9);
        Near(line[3].ToMatrix(), pca.Geodesic(0, [pca.Scores[3, 0]])[0], 1e-9);
    }

    [Fact]
    public void Covariances_along_a_component_have_the_scores_that_were_asked_for()
    {
        var pca = TangentPca.Fit(Wisharts(6, 4, 30), new PcaOptions { MaxIterations = 1 });
        var expected = Dense.Build.Dense(2, 6, (i, c) => c == 1 ? new[] { -0.2, 0.1 }[i] : 0);
        Near(expected, pca.Predict(pca.Geodesic(1, [-0.2, 0.1])), 1e-9);
    }

    [Fact]
    public void Identical_and_zero_covariances_have_no_variance()
    {
        foreach (var same in new[] { Wishart(3, 9, 1), Of(Diagonal(0, 0, 0)) })
        {
            var pca = TangentPca.Fit([same, same, same]);
            Assert.All(pca.StandardDeviations, sd => Assert.InRange(sd, 0, 1e-12));
            Near(1, pca.Component(2).FrobeniusNorm());
        }
    }
}
