namespace FdW.Tests;

public sealed class GridTests
{
    static readonly double[] Points = [0, 1, 3, 7];
    static readonly (Dense Curves, int[] Groups) Data = Curves(4, 20, 4, spread: group => 1 + group);
    static readonly GroupedCurves OnPoints = new(Data.Curves, Data.Groups, Points);

    [Fact]
    public void The_grid_reaches_everything_that_is_computed_from_the_curves()
    {
        var sigma = OnPoints.Covariances();
        var pca = TangentPca.Fit(sigma);
        Covariance[] results =
        [
            sigma[0], Barycenter.Compute(sigma, new BarycenterOptions { Lambda = 1 }).Covariance, Median.Compute(sigma).Covariance,
            Wasserstein.Geodesic(sigma[0], sigma[1], [0.5])[0], Wasserstein.Exp(Identity(4), sigma[0]),
            pca.Barycenter, pca.UnitCovariance(0), pca.Geodesic(0, [0.1])[0],
            SoftClustering.Fit(OnPoints, new ClusterOptions { MaxClusters = 2 }).Best.Centres[0],
            FrechetRegression.Fit(sigma, Column(1, 2, 3, 4)).Predict(Column(2.5))[0].Covariance,
        ];
        Assert.All(results, result => Assert.Equal(Points, result.Grid.Points));
        Assert.Null(Grouped(Data).Covariances()[0].Grid);
    }

    [Fact]
    public void Weights_can_be_put_on_and_taken_off()
    {
        var (weighted, plain) = (OnPoints.Covariances()[0], SampleCovariance(Rows(Data.Curves, Enumerable.Range(0, 20))));
        Near(Column(0.5, 1.5, 3, 2), Column([.. weighted.Grid.Weights]));
        Near(plain, weighted.ToUnweightedMatrix());
        Near(weighted.ToMatrix(), Of(plain).OnGrid(new Grid(Points)));
    }

    [Fact]
    public void Covariances_on_different_grids_are_refused_and_a_bare_matrix_goes_with_any()
    {
        var sigma = OnPoints.Covariances();
        foreach (var other in new[] { Grouped(Data), new GroupedCurves(Data.Curves, Data.Groups, [0, 1, 2, 7]) })
        {
            var stranger = other.Covariances()[0];
            Refused("different grids", () => Wasserstein.Distance(sigma[0], stranger));
            Refused("different grids", () => Barycenter.Compute([sigma[0], stranger]));
            Refused("different grids", () => Barycenter.Compute(sigma, new BarycenterOptions { Start = stranger }));
            Refused("different grids", () => TangentPca.Fit(sigma).Predict([stranger]));
            Refused("different grids", () => SoftClustering.Fit(OnPoints, new ClusterOptions { MaxClusters = 2 }).Best.Predict(other));
        }
        Assert.Equal(0, Wasserstein.Distance(sigma[0], Of(sigma[0].ToMatrix())));
    }
}
