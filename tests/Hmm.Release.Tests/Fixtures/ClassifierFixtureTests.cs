using System.Text.Json.Nodes;

namespace Hmm.Release.Tests.Fixtures;

public sealed class ClassifierFixtureTests
{
    [Fact]
    public void A_classifier_file_means_what_it_did_and_is_saved_with_the_same_members()
    {
        string path = Path.Join(Fixture.Folder, "sequence-classifier.hmm.json");
        var classifier = SequenceClassifier<int>.Load(path);

        RecognizedClass answer = classifier.Recognize([0, 0, 1, 2]);

        Assert.Equal("Größer", answer.Name);
        Assert.Equal(0.836456485481, answer.Probability, 1e-9);
        Assert.Equal(-0.859797836894, answer.LogLikelihoodPerStep, 1e-9);
        Assert.Equal(2, answer.Coverage, 1e-9);

        // The first stays in one state, and the second is too unlikely in its most probable class.
        Assert.All<int[]>([[0, 0, 0, 0], [2, 0, 2, 0]], sequence => Assert.True(classifier.Recognize(sequence).IsRejected));
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(File.ReadAllText(path)), JsonNode.Parse(classifier.ToJson())));
    }
}
