using System.Diagnostics;
using FdW.RBridge.Session;

namespace FdW.Validation.Tests;

public sealed class SessionTests
{
    [SkippableFact]
    public void Doubles_cross_both_ways_bit_for_bit()
    {
        using var r = Needs.R();
        var random = new Random(1);
        long[] special = [0, long.MinValue, 1, 0x7FF0000000000000, 0x7FF00000000007A2, 0x7FF8000000000000];
        long[] bits = [.. special, .. Enumerable.Range(0, 500_000).Select(_ => random.NextInt64(long.MinValue, long.MaxValue))];

        r.Set("x", RValue.Of(Array.ConvertAll(bits, BitConverter.Int64BitsToDouble)));

        Assert.Equal(bits, Array.ConvertAll(r.Evaluate("x").AsDoubles(), BitConverter.DoubleToInt64Bits));
        Assert.True(r.Evaluate("identical(x[1:6], c(0, -0, 2^-1074, Inf, NA, NaN), num.eq = FALSE)").AsBoolean());
    }

    [SkippableTheory]
    [InlineData("NULL")]
    [InlineData("character()")]
    [InlineData("c(TRUE, NA, FALSE)")]
    [InlineData("c(a = 1L, b = NA)")]
    [InlineData("1:100000")]
    [InlineData("c('NA', NA, '', '\\u00e9\\U0001F600', iconv('\\u00e9', 'UTF-8', 'latin1'))")]
    [InlineData("array(1:24 / 7, 2:4, list(c('a', 'b'), NULL, NULL))")]
    [InlineData("factor(c('b', NA, 'a'), levels = c('b', 'unused', 'a'))")]
    [InlineData("list(a = list(b = NULL, c = list()), d = data.frame(x = 1:2, y = c('u', 'v')))")]
    public void A_value_read_and_set_again_is_identical(string code)
    {
        using var r = Needs.R();
        r.Set("copy", r.Evaluate(code));
        Assert.True(r.Evaluate($"identical(copy, {code})").AsBoolean());
    }

    [SkippableFact]
    public void Arrays_factors_and_lists_are_read_with_their_structure()
    {
        using var r = Needs.R();
        var value = r.Evaluate("list(m = rbind(1:3, 4:6) / 2, f = factor(c('b', NA, 'a')))");

        Assert.Equal([2, 3], value["m"].Dimensions);
        Assert.Equal([0.5, 2, 1, 2.5, 1.5, 3], value["m"].AsDoubles());
        Assert.Equal([2, RValue.MissingInteger, 1], value["f"].AsIntegers());
        Assert.Equal(new[] { "b", null, "a" }, value["f"].AsStrings());
        Assert.Contains("m, f", Assert.Throws<KeyNotFoundException>(() => value["g"]).Message);
        Assert.Throws<InvalidCastException>(() => value["m"].AsStrings());
    }

    [SkippableFact]
    public void Values_built_in_dotnet_are_what_R_would_build()
    {
        using var r = Needs.R();
        r.Set("x", RValue.NamedList(("f", RValue.Factor([2, 1], ["u", "v"])), ("m", RValue.Of([1.0, 2, 3, 4]).Reshape(2, 2))));
        Assert.True(r.Evaluate("is.object(x$f) && identical(x, list(f = factor(c('v', 'u')), m = rbind(c(1, 3), c(2, 4))))").AsBoolean());
    }

    [Fact]
    public void A_value_that_R_cannot_hold_is_refused()
    {
        Assert.Throws<ArgumentException>(() => RValue.Of([1.0, 2, 3]).Reshape(2, 2));
        Assert.Throws<ArgumentException>(() => RValue.Factor([3], ["u", "v"]));
        Assert.Throws<ArgumentException>(() => RValue.Of(["a\0b"]));
    }

    [SkippableFact]
    public void Text_is_data_and_never_code()
    {
        using var r = Needs.R();
        const string text = "\"'`); ran <- TRUE; (\\\n";

        r.Set(text, text);

        Assert.Equal(text, r.Call("get", text).AsString());
        Assert.Throws<REvaluationException>(() => r.Call("ran <- TRUE"));
        Assert.False(r.Call("exists", "ran").AsBoolean());
    }

    [SkippableTheory]
    [InlineData("stop('no such curve')", "no such curve")]
    [InlineData("1 +* 2", "'*'")]
    public void An_R_error_is_an_exception_and_the_session_goes_on(string code, string message)
    {
        using var r = Needs.R();
        r.Execute("kept <- 7");
        Assert.Contains(message, Assert.Throws<REvaluationException>(() => r.Evaluate(code)).Message);
        Assert.Equal(7, r.Evaluate("kept").AsDouble());
    }

    [SkippableFact]
    public void A_function_cannot_be_read_and_the_session_goes_on()
    {
        using var r = Needs.R();
        Assert.Throws<NotSupportedException>(() => r.Evaluate("list(1, function(x) x)"));
        Assert.Equal(2, r.Evaluate("1 + 1").AsDouble());
    }

    [SkippableFact]
    public void Output_warnings_and_a_cleared_workspace_do_not_disturb_the_answer()
    {
        using var r = Needs.R();
        const string noisy = "rm(list = ls(all.names = TRUE)); serialize <- NULL; print(1:100000); message('m'); warning('w'); 3";
        Assert.Equal(3, r.Evaluate(noisy).AsDouble());
    }

    [SkippableFact]
    public void The_environment_is_changed_for_the_child_alone()
    {
        using var r = Needs.R(new() { Environment = new Dictionary<string, string> { ["FDW_PROBE"] = "set", ["HOME"] = null } });
        Assert.Equal(new[] { "set", null }, r.Evaluate("Sys.getenv(c('FDW_PROBE', 'HOME'), NA)").AsStrings());
        Assert.Null(Environment.GetEnvironmentVariable("FDW_PROBE"));
    }

    [Fact]
    public void A_missing_R_says_what_to_install()
    {
        var failure = Assert.Throws<RNotFoundException>(() => new RSession(new() { Rscript = "no-such-Rscript" }));
        Assert.Contains("Install R", failure.Message);
    }

    [SkippableFact]
    public void An_R_that_dies_while_starting_is_reported_with_its_output()
    {
        var profile = Path.GetTempFileName();
        File.WriteAllText(profile, "cat('broken profile\\n'); quit(status = 3)\n");
        var failure = Record.Exception(() => Needs.R(new() { Environment = new Dictionary<string, string> { ["R_PROFILE_USER"] = profile } }));
        File.Delete(profile);

        Skip.If(failure is SkipException, failure?.Message);
        Assert.Matches("(?s)exit code 3.*broken profile", Assert.IsType<RExitedException>(failure).Message);
    }

    [SkippableFact]
    public void Silent_and_mistaken_connections_do_not_keep_R_from_starting()
    {
        // R reads its profile before it connects, so these three reach the session's port first.
        var profile = Path.GetTempFileName();
        File.WriteAllText(profile, """
            port <- as.integer(Sys.getenv("FDW_SESSION_PORT"))
            callers <- lapply(1:3, function(i) socketConnection("127.0.0.1", port, blocking = TRUE, open = "r+b"))
            writeBin(raw(32), callers[[2]])
            close(callers[[3]])

            """);
        try
        {
            var environment = new Dictionary<string, string> { ["R_PROFILE_USER"] = profile };
            using var r = Needs.R(new() { Environment = environment, StartTimeout = TimeSpan.FromSeconds(20) });
            Assert.Equal([0, 0], r.Evaluate("lengths(lapply(callers[1:2], readBin, 'raw'))").AsIntegers());
        }
        finally
        {
            File.Delete(profile);
        }
    }

    [SkippableFact]
    public void A_hang_stops_R_and_its_children()
    {
        using var r = Needs.R(new() { Timeout = TimeSpan.FromSeconds(3) });
        var child = StartChild(r);

        Assert.Throws<RTimeoutException>(() => r.Execute("Sys.sleep(600)"));

        AssertEnds(r.ProcessId);
        AssertEnds(child);
        Assert.Throws<ObjectDisposedException>(() => r.Evaluate("1"));
    }

    [SkippableFact]
    public void An_R_killed_at_work_is_an_exception_and_leaves_no_files()
    {
        using var r = Needs.R();
        var folder = r.Call("tempdir").AsString();

        Assert.Throws<RExitedException>(() => r.Execute("tools::pskill(Sys.getpid(), tools::SIGKILL); Sys.sleep(600)"));

        AssertEnds(r.ProcessId);
        Assert.False(Directory.Exists(folder));
    }

    [SkippableFact]
    public void An_R_killed_while_idle_is_an_exception_at_the_next_request()
    {
        using var r = Needs.R();
        using var process = Process.GetProcessById(r.ProcessId);
        process.Kill();
        AssertEnds(r.ProcessId);
        Assert.Throws<RExitedException>(() => r.Evaluate("1"));
    }

    [SkippableFact]
    public void Disposing_stops_R_and_its_children()
    {
        var r = Needs.R();
        var child = StartChild(r);
        r.Dispose();
        AssertEnds(r.ProcessId);
        AssertEnds(child);
    }

    private static int StartChild(RSession r)
    {
        Skip.IfNot(OperatingSystem.IsLinux(), "Reads /proc.");
        return (int)r.Evaluate("parallel::mcparallel(Sys.sleep(60))$pid").AsDouble();
    }

    // An orphan stays in /proc as a zombie until the init process collects it.
    private static void AssertEnds(int id) => Assert.True(SpinWait.SpinUntil(
        () =>
        {
            try
            {
                return File.ReadAllText($"/proc/{id}/status").Contains("State:\tZ");
            }
            catch (IOException)
            {
                return true;
            }
        },
        TimeSpan.FromSeconds(10)));
}
