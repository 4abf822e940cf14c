package phoenix;

import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.apache.spark.sql.connector.catalog.SupportsRead;
import org.apache.spark.sql.connector.catalog.SupportsWrite;
import org.apache.spark.sql.connector.catalog.Table;
import org.apache.spark.sql.connector.catalog.TableCapability;
import org.apache.spark.sql.connector.catalog.TableProvider;
import org.apache.spark.sql.connector.expressions.Transform;
import org.apache.spark.sql.connector.read.Scan;
import org.apache.spark.sql.connector.read.ScanBuilder;
import org.apache.spark.sql.connector.read.SupportsPushDownFilters;
import org.apache.spark.sql.connector.read.SupportsPushDownRequiredColumns;
import org.apache.spark.sql.connector.write.LogicalWriteInfo;
import org.apache.spark.sql.connector.write.WriteBuilder;
import org.apache.spark.sql.execution.datasources.v2.python.PythonDataSourceV2;
import org.apache.spark.sql.execution.datasources.v2.python.PythonScan;
import org.apache.spark.sql.execution.datasources.v2.python.PythonScanBuilder;
import org.apache.spark.sql.execution.datasources.v2.python.PythonWriteBuilder;
import org.apache.spark.sql.sources.Filter;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.util.CaseInsensitiveStringMap;

/**
 * Stands between Spark and the Python data source, and gives each scan an instance of its own.
 *
 * Spark keeps one plan for all the queries on a loaded Python source, so the filter that one query pushed down would
 * drop rows from the next. It also tells a Python source nothing of the columns wanted.
 *
 * front.py compiles this with Janino, which knows neither generics nor lambdas.
 */
public class DefaultSource implements TableProvider {
  static final String PYTHON_SOURCE = "phoenix_python";

  static PythonDataSourceV2 newSource() {
    PythonDataSourceV2 source = new PythonDataSourceV2();
    source.setShortName(PYTHON_SOURCE);
    return source;
  }

  public StructType inferSchema(CaseInsensitiveStringMap options) {
    return newSource().inferSchema(options);
  }

  public boolean supportsExternalMetadata() {
    return true;
  }

  public Table getTable(StructType schema, Transform[] partitioning, Map options) {
    return new PhoenixTable(schema, new CaseInsensitiveStringMap(options));
  }

  static class PhoenixTable implements SupportsRead, SupportsWrite {
    private final StructType schema;
    private final CaseInsensitiveStringMap options;

    PhoenixTable(StructType schema, CaseInsensitiveStringMap options) {
      this.schema = schema;
      this.options = options;
    }

    public String name() {
      return "phoenix " + options.get("table");
    }

    public StructType schema() {
      return schema;
    }

    public Set capabilities() {
      return new HashSet(Arrays.asList(new Object[] {
        TableCapability.BATCH_READ, TableCapability.BATCH_WRITE, TableCapability.TRUNCATE
      }));
    }

    public ScanBuilder newScanBuilder(CaseInsensitiveStringMap scanOptions) {
      Map merged = new HashMap(options);
      merged.putAll(scanOptions);
      return new PhoenixScanBuilder(schema, new CaseInsensitiveStringMap(merged));
    }

    public WriteBuilder newWriteBuilder(LogicalWriteInfo info) {
      return new PythonWriteBuilder(newSource(), PYTHON_SOURCE, info);
    }
  }

  static class PhoenixScanBuilder implements SupportsPushDownFilters, SupportsPushDownRequiredColumns {
    private final CaseInsensitiveStringMap options;
    private StructType columns;
    private Filter[] filters = new Filter[0];

    PhoenixScanBuilder(StructType schema, CaseInsensitiveStringMap options) {
      this.columns = schema;
      this.options = options;
    }

    /** Python is asked only once the columns are known, so Spark is told to check every filter again. */
    public Filter[] pushFilters(Filter[] offered) {
      filters = offered;
      return offered;
    }

    public Filter[] pushedFilters() {
      return new Filter[0];
    }

    public void pruneColumns(StructType wanted) {
      columns = wanted;
    }

    public Scan build() {
      PythonDataSourceV2 source = newSource();
      PythonScanBuilder builder = new PythonScanBuilder(source, PYTHON_SOURCE, columns, options);
      builder.pushFilters(filters);
      return new PhoenixScan(source, columns, options, builder.pushedFilters());
    }
  }

  static class PhoenixScan extends PythonScan {
    private final Filter[] pushed;

    PhoenixScan(PythonDataSourceV2 source, StructType columns, CaseInsensitiveStringMap options, Filter[] pushed) {
      super(source, PYTHON_SOURCE, columns, options, pushed);
      this.pushed = pushed;
    }

    public String description() {
      return "PushedFilters: " + Arrays.toString(pushed);
    }
  }
}
