-- JSON: how far the job has come in reading a large upload. NULL once its rows are stored.
ALTER TABLE imports ADD COLUMN reading TEXT;

-- JSON: a confirmation, and how far the job has come in checking the rows against it. NULL once it has passed.
ALTER TABLE imports ADD COLUMN checking TEXT;

-- JSON: the sheets that an export has packed into its workbook so far. NULL until its last contact is written.
ALTER TABLE exports ADD COLUMN packing TEXT;
