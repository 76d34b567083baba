import edu.harvard.hul.ois.jhove.JhoveBase;
import edu.harvard.hul.ois.jhove.RepInfo;
import edu.harvard.hul.ois.jhove.module.TiffModule;
import java.io.RandomAccessFile;
import java.util.ArrayList;
import java.util.List;

/** JHOVE decodes nothing, so a well-formed and valid file gets one picture without samples. */
final class JhoveDriver extends Driver {
    private final JhoveBase base = new JhoveBase();

    JhoveDriver() throws Exception {}

    public static void main(String[] arguments) throws Exception {
        new JhoveDriver().serve();
    }

    String version() {
        return new TiffModule().getRelease();
    }

    List<double[]> read(String path) throws Exception {
        TiffModule module = new TiffModule();
        module.setBase(base);
        module.setDefaultParams(new ArrayList<>());
        RepInfo verdict = new RepInfo(path);
        try (RandomAccessFile file = new RandomAccessFile(path, "r")) {
            module.parse(file, verdict);
        }
        boolean isValid = verdict.getWellFormed() == RepInfo.TRUE && verdict.getValid() == RepInfo.TRUE;
        return isValid ? List.of(new double[0]) : List.of();
    }
}
