import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;

/** What the Java drivers share: the exchange that verify_readers/driver.rs describes. */
abstract class Driver {
    abstract String version();

    /** The samples of each picture, pixel by pixel. Throws if the file is refused. */
    abstract List<double[]> read(String path) throws Exception;

    final void serve() throws IOException {
        PrintStream answers = System.out;
        System.setOut(new PrintStream(OutputStream.nullOutputStream()));
        answers.print(version() + "\n");
        answers.flush();
        BufferedReader paths = new BufferedReader(new InputStreamReader(System.in));
        for (String path = paths.readLine(); path != null; path = paths.readLine()) {
            answers.write(encode(readOrNothing(path)));
            answers.flush();
        }
    }

    private List<double[]> readOrNothing(String path) {
        try {
            return read(path);
        } catch (Exception | LinkageError | AssertionError | OutOfMemoryError refusal) {
            return List.of();
        }
    }

    private static byte[] encode(List<double[]> pictures) {
        int length = 4 + pictures.stream().mapToInt(samples -> 4 + 8 * samples.length).sum();
        ByteBuffer answer = ByteBuffer.allocate(length).order(ByteOrder.LITTLE_ENDIAN);
        answer.putInt(pictures.size());
        for (double[] samples : pictures) {
            answer.putInt(samples.length).asDoubleBuffer().put(samples);
            answer.position(answer.position() + 8 * samples.length);
        }
        return answer.array();
    }
}
